"""The parent process of each PostgreSQL program.

It stops the program when every user of the server is gone, so that a killed `tenantry` leaves no
database running.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from db.embedded import unprivileged
from db.embedded.errors import EmbeddedError
from db.embedded.folder import Folder
from db.embedded.locks import hold, is_held

CHECK_SECONDS = 1


def launch(
    folder: Folder, cluster: Path, command: Sequence[str | Path], server_lock: int
) -> subprocess.Popen[bytes]:
    """Run a program on `cluster` under a keeper, which passes the lock's descriptor on to it."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PG", "TENANTRY_"))
    }
    environment["PGDATA"] = str(cluster)
    environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    with folder.log.open("ab") as log:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import main; main()", *command],
            cwd=folder.path,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[server_lock],
            # Ctrl-C is for our own process, which still needs the database to shut down well.
            start_new_session=True,
        )


def main() -> None:
    cluster = Path(os.environ["PGDATA"])
    try:
        program = unprivileged.spawn(sys.argv[1:], cluster)
    except (EmbeddedError, OSError) as error:
        sys.exit(str(error))
    while program.returncode is None:
        try:
            program.wait(CHECK_SECONDS)
        except subprocess.TimeoutExpired:
            _stop_if_unused(Folder(cluster.parent), program)
    sys.exit(program.returncode)


def _stop_if_unused(folder: Folder, program: subprocess.Popen[bytes]) -> None:
    # PostgreSQL ends by itself when its folder is deleted.
    with suppress(BlockingIOError, FileNotFoundError), hold(folder.gate_lock, wait=False):
        if not is_held(folder.users_lock):
            program.send_signal(signal.SIGINT)
            program.wait()
