"""The API of the board: notices and inquiries."""
