"""Changes to tenants."""
