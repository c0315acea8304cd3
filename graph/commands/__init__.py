"""The subcommands of `tenantry`, one module a subject."""
