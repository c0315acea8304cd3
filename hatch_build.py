"""Bundles GraphiQL into the package where npm is at hand. Without it, the page uses a CDN."""

import base64
import hashlib
import json
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NPM_SECONDS = 60


class GraphiQLHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        try:
            bundle_libraries(Path(self.root, "graph/web/graphiql"))
        except Exception as error:  # Whatever went wrong, the page works without the bundle.
            self.app.display_warning(f"GraphiQL is not bundled, and will load from a CDN: {error}")


def bundle_libraries(graphiql: Path) -> None:
    """Put the files that libraries.json pins, and their licences, into bundle/."""
    libraries = json.loads((graphiql / "libraries.json").read_text())
    bundle = graphiql / "bundle"
    if all(_is_intact(bundle, library) for library in libraries):
        return
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, "bundle")
        for package in {library["package"] for library in libraries}:
            wanted = {library["path"] for library in libraries if library["package"] == package}
            _unpack(_download(package, scratch), wanted, draft / package)
        for library in libraries:
            if not _is_intact(draft, library):
                raise ValueError(f"{library['package']} does not match its pinned hash")
        shutil.rmtree(bundle, ignore_errors=True)
        shutil.move(draft, bundle)


def _download(package: str, folder: str) -> Path:
    npm = shutil.which("npm")
    if npm is None:
        raise FileNotFoundError("npm is not installed")
    subprocess.run(
        [npm, "pack", "--prefer-offline", "--fetch-retries=0", "--ignore-scripts", package],
        cwd=folder,
        check=True,
        capture_output=True,
        timeout=NPM_SECONDS,
    )
    return Path(folder, f"{package.replace('@', '-')}.tgz")


def _unpack(tarball: Path, wanted: set[str], target: Path) -> None:
    with tarfile.open(tarball) as archive:
        for member in archive:
            path = member.name.removeprefix("package/")
            if path in {*wanted, "LICENSE", "LICENSE.md"} and (file := archive.extractfile(member)):
                (target / path).parent.mkdir(parents=True, exist_ok=True)
                (target / path).write_bytes(file.read())


def _is_intact(bundle: Path, library: dict[str, str]) -> bool:
    file = bundle / library["package"] / library["path"]
    if not file.is_file():
        return False
    digest = base64.b64encode(hashlib.sha384(file.read_bytes()).digest()).decode()
    return library["integrity"] == f"sha384-{digest}"
