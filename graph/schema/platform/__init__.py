"""The API of the platform: products and staff."""
