"""A partner's script that invites people."""
