"""Creates PostgreSQL's data folder, or checks the one that is there."""

import os
import secrets
import shutil
import sys

from db.embedded import keeper
from db.embedded.binaries import binary_path, major_version
from db.embedded.errors import EmbeddedError
from db.embedded.folder import SUPERUSER, Folder

# With plain C, text search would know only ASCII letters.
CHARACTER_CLASSES = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"


def create(folder: Folder, server_lock: int, *, durable: bool) -> None:
    """Build the cluster under another name, so that a crash never leaves half of one."""
    draft = folder.cluster.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700)
    folder.password_file.touch(mode=0o600)
    with folder.password_file.open("w") as file:
        file.write(secrets.token_hex(32))
        file.flush()
        os.fsync(file.fileno())
    command = [
        str(binary_path("initdb")),
        f"--username={SUPERUSER}",
        f"--pwfile={folder.password_file}",
        "--auth=scram-sha-256",
        # Key stretching adds nothing to 256 random bits, and would slow each new connection.
        "--set=scram_iterations=1",
        "--encoding=UTF8",
        "--locale=C",
        f"--lc-ctype={CHARACTER_CLASSES}",
        "--no-instructions",
        *([] if durable else ["--no-sync"]),
    ]
    if keeper.launch(folder, draft, command, server_lock).wait() != 0:
        raise folder.failure("could not be set up")
    draft.rename(folder.cluster)


def check_version(folder: Folder) -> None:
    found = (folder.cluster / "PG_VERSION").read_text().strip()
    if found != major_version():
        raise EmbeddedError(
            f"{folder.cluster} holds data of PostgreSQL {found}, and this version of Tenantry "
            f"embeds PostgreSQL {major_version()}. Run `tenantry backup` with the version of "
            "Tenantry that wrote the data, then `tenantry restore` with this one into a new "
            "data folder."
        )
