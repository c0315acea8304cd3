"""Reads of the platform: products and staff."""
