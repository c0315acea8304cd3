"""The API of accounts: logins, passwords and sessions."""
