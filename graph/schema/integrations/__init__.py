"""The API of integrations: API clients and webhooks."""
