"""The API of roles."""
