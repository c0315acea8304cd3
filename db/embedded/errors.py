class EmbeddedError(Exception):
    """The embedded PostgreSQL cannot run. The message is written for the operator."""
