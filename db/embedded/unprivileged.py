"""Starts PostgreSQL's programs, which refuse to run as root.

Root's data and virtual environment often lie under a folder that only root may enter. Rather than
open that folder to others, the program becomes `nobody` and keeps its access to files, through a
capability or a user namespace.
"""

import ctypes
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from db.embedded.errors import EmbeddedError

NOBODY = 65534

# From the Linux headers sched.h, capability.h, prctl.h and securebits.h.
CLONE_NEWUSER = 0x10000000
CAPABILITY_VERSION_3 = 0x20080522
CAP_DAC_OVERRIDE = 1
CAP_DAC_READ_SEARCH = 2
PR_SET_SECUREBITS = 28
PR_SET_NO_NEW_PRIVS = 38
PR_CAP_AMBIENT = 47
PR_CAP_AMBIENT_RAISE = 2
SECBIT_NO_SETUID_FIXUP = 4


def spawn(command: Sequence[str], cluster: Path) -> subprocess.Popen[bytes]:
    """Start a program that works on `cluster`. The caller must have a single thread."""
    if os.geteuid() != 0:
        return subprocess.Popen(command, close_fds=False)
    if sys.platform == "linux":
        # Containers tend to allow the first way, and sandboxes with a single user the second.
        for owner, leave_root in ((NOBODY, _keep_one_capability), (0, _enter_user_namespace)):
            with suppress(OSError, subprocess.SubprocessError):
                _chown_cluster(cluster, owner)
                return subprocess.Popen(command, close_fds=False, preexec_fn=leave_root)
    raise EmbeddedError(
        "PostgreSQL does not run as root, and this system does not let root become another user. "
        "Run tenantry as an ordinary user, or set TENANTRY_DATABASE_URL."
    )


def _chown_cluster(cluster: Path, owner: int) -> None:
    if cluster.stat().st_uid != owner:
        # The top folder goes last, so that an interrupted run is repeated.
        for path in (*cluster.rglob("*"), cluster):
            os.chown(path, owner, owner, follow_symlinks=False)


def _keep_one_capability() -> None:
    # Without this bit, both setuid() and each access() would drop the capability.
    _prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP)
    os.setgroups([])
    os.setgid(NOBODY)
    os.setuid(NOBODY)
    try:
        _keep_only(CAP_DAC_READ_SEARCH)
    except PermissionError:  # Docker grants only the wider of the two.
        _keep_only(CAP_DAC_OVERRIDE)
    _prctl(PR_SET_NO_NEW_PRIVS, 1)


def _keep_only(capability: int) -> None:
    header = (ctypes.c_uint32 * 2)(CAPABILITY_VERSION_3, 0)
    effective_permitted_inheritable = (ctypes.c_uint32 * 6)(*[1 << capability] * 3)
    _call("capset", header, effective_permitted_inheritable)
    _prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, capability)


def _enter_user_namespace() -> None:
    group = os.getegid()
    _call("unshare", CLONE_NEWUSER)
    Path("/proc/self/setgroups").write_text("deny")
    Path("/proc/self/uid_map").write_text(f"{NOBODY} 0 1")
    Path("/proc/self/gid_map").write_text(f"{NOBODY} {group} 1")


def _prctl(option: int, first: int, second: int = 0) -> None:
    _call("prctl", option, *map(ctypes.c_ulong, (first, second, 0, 0)))


def _call(function: str, *arguments: object) -> None:
    if getattr(ctypes.CDLL(None, use_errno=True), function)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{function} failed")
