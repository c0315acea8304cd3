"""The API of access: who may do what, and where."""
