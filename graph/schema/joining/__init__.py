"""The API of joining a tenant: invitations and signup."""
