"""Records what later releases must stay compatible with. `scripts/baseline` starts this."""

import asyncio
import tempfile
import tomllib
from pathlib import Path

from db.backup import back_up
from db.embedded import embedded_postgres
from db.migrate import migrate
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


def main():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    (FOLDER / "schema.graphql").write_text(build_schema().as_str() + "\n", "utf-8")
    with tempfile.TemporaryDirectory() as data_dir:
        asyncio.run(write_backup(FOLDER / f"{version}.backup", Path(data_dir)))


if __name__ == "__main__":
    main()
