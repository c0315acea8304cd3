"""Changes to members."""
