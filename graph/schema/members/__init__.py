"""The API of members."""
