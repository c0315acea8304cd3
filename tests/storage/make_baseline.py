"""Records what later releases must stay compatible with. `scripts/baseline` starts this."""

import asyncio
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from db.admin.migrate import migrate
from db.backup import back_up
from db.embedded import embedded_postgres
from graph.schema import build_schema
from graph.settings import Settings
from tests.storage.sample import fill
from tests.support.server import ROOT, serving
from tests.support.world import World

FOLDER = Path(__file__).parent / "baseline"
SECRET_KEY = "a made-up secret, for the made-up data of the baseline"


async def write_backup(path, data_dir):
    with embedded_postgres(data_dir, durable=False) as url:
        await migrate(url)
        async with serving(Settings(data_dir=data_dir, secret_key=SECRET_KEY), url) as server:
            await fill(World(server, url))
        await back_up(url, path)


def record(folder):
    """Writes all of the folder or none of it, and never over an earlier release's."""
    if folder.exists():
        sys.exit(f"{folder} exists. A release's baseline stays as it was recorded.")
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    with tempfile.TemporaryDirectory() as data_dir, tempfile.TemporaryDirectory() as draft:
        Path(draft, "schema.graphql").write_text(build_schema().as_str() + "\n", "utf-8")
        asyncio.run(write_backup(Path(draft, f"{version}.backup"), Path(data_dir)))
        shutil.copy(ROOT / "CONTRIBUTING.md", draft)
        shutil.copytree(draft, folder)


if __name__ == "__main__":
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True)
    record(FOLDER / commit[:7])
