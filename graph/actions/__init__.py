"""Writes. Each action is one transaction: it authorizes, changes rows, and emits events."""
