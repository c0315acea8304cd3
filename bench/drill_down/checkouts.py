"""Finds another checkout of Tenantry to compare this one with."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def checkout(revision_or_folder: str) -> Iterator[Path]:
    """A folder as it is, or a git revision's files in a temporary one."""
    # From a folder with no `graph`, Python would quietly import the installed one.
    if Path(revision_or_folder, "graph").is_dir():
        yield Path(revision_or_folder).resolve()
        return
    command = ["git", "archive", "--end-of-options", revision_or_folder]
    archive = subprocess.run(command, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        if archive.returncode == 0:
            subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        if not Path(folder, "graph").is_dir():
            raise SystemExit(f"{revision_or_folder} is no checkout or revision of Tenantry.")
        yield Path(folder)
