"""Changes to integrations: API clients and webhooks."""
