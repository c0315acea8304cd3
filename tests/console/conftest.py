import asyncio

import pytest

from tests.console.driver import Console

AXE = "axe-core@4.11.0"


@pytest.fixture
async def console(page, world):
    # Drawing an animation with no graphics card takes more time than all the rest.
    await page.emulate_media(reduced_motion="reduce")
    return Console(page, world, world.server)


@pytest.fixture(scope="session")
async def axe_source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("axe")
    options = ("--no-audit", "--no-fund", "--ignore-scripts", "--prefer-offline")
    npm = await asyncio.create_subprocess_exec("npm", "install", "--prefix", folder, *options, AXE)
    assert await npm.wait() == 0, f"npm could not install {AXE}"
    return (folder / "node_modules/axe-core/axe.min.js").read_text("utf-8")
