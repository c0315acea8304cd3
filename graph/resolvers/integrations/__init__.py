"""Reads of integrations: API clients and webhooks."""
