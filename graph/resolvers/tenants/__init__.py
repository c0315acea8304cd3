"""Reads of tenants."""
