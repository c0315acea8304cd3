"""The embedded server's private folder, and what lies in it."""

import os
from dataclasses import dataclass
from pathlib import Path

from db.embedded.errors import EmbeddedError

PORT = 5432  # Only names the socket: nothing listens on TCP.
SOCKET_NAME = f".s.PGSQL.{PORT}"
SUPERUSER = "postgres"


def make_private(own_folder: Path) -> None:
    """Reset a folder of ours to mode 0700: copying it or mounting its volume can widen that."""
    if own_folder.stat().st_mode & 0o077:
        own_folder.chmod(0o700)


@dataclass(frozen=True)
class Folder:
    path: Path

    @classmethod
    def inside(cls, data_dir: Path) -> "Folder":
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = data_dir.resolve() / "postgres"
        path.mkdir(mode=0o700, exist_ok=True)
        if (owner := path.stat().st_uid) != os.geteuid():
            raise EmbeddedError(
                f"{path} belongs to another user (id {owner}). Run tenantry as that user."
            )
        make_private(path)
        return cls(path)

    @property
    def cluster(self) -> Path:
        """PostgreSQL's own data folder. It exists only once it is complete."""
        return self.path / "cluster"

    @property
    def password_file(self) -> Path:
        return self.path / "password"

    @property
    def log(self) -> Path:
        return self.path / "server.log"

    @property
    def gate_lock(self) -> Path:
        """Held to join, leave, start or stop, so that those happen one at a time."""
        return self.path / "gate.lock"

    @property
    def users_lock(self) -> Path:
        """Shared by every process that uses the server."""
        return self.path / "users.lock"

    @property
    def server_lock(self) -> Path:
        """Inherited by every PostgreSQL process, so it is free only when all have ended."""
        return self.path / "server.lock"

    def failure(self, what: str) -> EmbeddedError:
        """An error that quotes the end of PostgreSQL's log."""
        last_lines = self.log.read_text(errors="replace").splitlines()[-10:]
        return EmbeddedError(
            "\n".join([f"The embedded PostgreSQL {what}. The end of {self.log}:", *last_lines])
        )
