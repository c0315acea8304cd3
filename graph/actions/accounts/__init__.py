"""Changes to accounts: logins, passwords and sessions."""
