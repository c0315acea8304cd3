"""A private PostgreSQL that starts and stops with the processes that use it."""

from db.embedded.binaries import binary_path
from db.embedded.errors import EmbeddedError
from db.embedded.sharing import embedded_postgres

__all__ = ["EmbeddedError", "binary_path", "embedded_postgres"]
