"""Imports a file into a tenant: all of it in one transaction, or none of it."""
