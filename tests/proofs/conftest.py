import pytest

from tests.proofs.database import watching
from tests.proofs.stage import build
from tests.support.database import wipe
from tests.support.server import serving
from tests.support.world import World


@pytest.fixture(scope="module")
async def proving_server(settings, database_url):
    """Accepts webhooks to itself, and sends none, since it runs no jobs."""
    update = {"webhook_allowed_networks": ("127.0.0.1/32",)}
    async with serving(settings.model_copy(update=update), database_url) as running:
        yield running


@pytest.fixture
async def world(proving_server, database_url):
    await wipe(database_url)
    return World(proving_server, database_url)


@pytest.fixture
async def database(world):
    async with watching(world.database_url) as watched:
        yield watched


@pytest.fixture(scope="module")
async def built_stage(proving_server, database_url):
    await wipe(database_url)
    stage = await build(World(proving_server, database_url))
    async with watching(database_url) as database:
        return stage, await database.read()


@pytest.fixture
async def stage(built_stage, database):
    stage, snapshot = built_stage
    await database.restore(snapshot)
    return stage
