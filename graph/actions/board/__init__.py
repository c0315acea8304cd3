"""Changes to the board: notices and inquiries."""
