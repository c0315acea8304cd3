"""A small service for projects and tasks, bound to one tenant."""
