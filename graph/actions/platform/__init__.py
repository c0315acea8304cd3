"""Changes to products and staff, and the operator's own actions."""
