"""Keeps the servers on a core of their own, which takes most of the noise out of a ratio."""

import os
import sys
from collections.abc import Callable


def set_one_aside() -> Callable[[int], None]:
    """Keeps this process and its children off one core.

    Returns a function that moves a process there.
    """
    if sys.platform == "linux" and len(cores := sorted(os.sched_getaffinity(0))) > 1:
        os.sched_setaffinity(0, cores[:-1])
        return lambda pid: os.sched_setaffinity(pid, cores[-1:])
    return lambda _: None
