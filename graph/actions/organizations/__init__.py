"""Changes to organizations."""
