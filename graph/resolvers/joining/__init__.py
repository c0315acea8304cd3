"""Reads for joining a tenant: invitations, and the pages that need no login."""
