"""Copies every row of a database to one file, and back."""

from db.backup.format import BackupError
from db.backup.restoring import restore
from db.backup.saving import back_up

__all__ = ["BackupError", "back_up", "restore"]
