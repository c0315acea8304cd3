"""Writes. Each action is one transaction that reads: find, check, change, record."""
