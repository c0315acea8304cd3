"""File locks. The kernel frees them however their holder ends, so none is ever stale."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

if sys.platform != "win32":
    import fcntl


@contextmanager
def hold(path: Path, *, shared: bool = False, wait: bool = True) -> Iterator[int]:
    """Lock a file and yield its descriptor. A child that inherits it keeps the lock held.

    Without `wait`, a lock that is taken raises BlockingIOError.
    """
    flags = os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT
    descriptor = os.open(path, flags, 0o600)
    try:
        mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
        fcntl.flock(descriptor, mode if wait else mode | fcntl.LOCK_NB)
        yield descriptor
    finally:
        os.close(descriptor)


def is_held(path: Path) -> bool:
    try:
        with hold(path, wait=False):
            return False
    except BlockingIOError:
        return True
