"""Joining a tenant: invitations and signup."""
