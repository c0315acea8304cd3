"""Talking to PostgreSQL: the pool, transactions and sessions."""
