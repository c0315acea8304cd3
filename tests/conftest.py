"""One PostgreSQL and one HTTP server for the run. A test that takes `world` starts them empty."""

import os
from contextlib import AsyncExitStack

import hypothesis
import pytest

from graph.settings import Settings
from tests.support.database import claim, database_for_tests, sharded_if_on_citus, wipe
from tests.support.server import serving
from tests.support.world import ACME, World

pytest_plugins = ["tests.support.browser"]

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")

SECRET_KEY = "a made-up secret, for the tests alone"
# These two say how the run is made. No other setting of the developer's may reach a test.
_PASSED_ON = {"TENANTRY_EXECUTOR", "TENANTRY_STATEMENT_CACHE"}
for _name in [name for name in os.environ if name.startswith("TENANTRY_")]:
    if _name not in _PASSED_ON and not _name.startswith("TENANTRY_TEST_"):
        del os.environ[_name]


def pytest_make_parametrize_id(val, argname):
    """A workbook's bytes hold the time, and parallel workers must agree on each test's name."""
    return argname if isinstance(val, bytes) or (isinstance(val, str) and len(val) > 100) else None


@pytest.fixture(scope="session")
async def database_url(tmp_path_factory):
    with database_for_tests(tmp_path_factory.mktemp("database")) as url:
        await claim(url)
        async with sharded_if_on_citus(url):
            yield url


@pytest.fixture(scope="session")
def settings(tmp_path_factory):
    return Settings(data_dir=tmp_path_factory.mktemp("data"), secret_key=SECRET_KEY)


@pytest.fixture(scope="session")
async def server(settings, database_url):
    """Runs no background jobs, so that a test sees only the statements that it caused."""
    async with serving(settings, database_url) as running:
        yield running


@pytest.fixture
async def world(server, database_url):
    await wipe(database_url)
    return World(server, database_url)


@pytest.fixture
async def acme(world):
    return await world.tenant("acme", ACME)


@pytest.fixture
async def olivia(world, acme):
    """Acme's only owner."""
    return await world.as_("olivia")


@pytest.fixture
async def tara(world, acme):
    """An admin of all of Acme."""
    return await world.as_("tara")


@pytest.fixture
async def elena(world, acme):
    """The admin of Acme's Europe."""
    return await world.as_("elena")


@pytest.fixture
async def petra(world):
    """A platform admin."""
    return await world.staff("petra")


@pytest.fixture
async def start_server(world, settings, database_url):
    """Starts one more server on the same database: `await start_server(jobs=True, a_setting=1)`."""
    async with AsyncExitStack() as stack:

        async def start(*, jobs=False, demo=False, **overrides):
            changed = Settings(**{**settings.model_dump(exclude_unset=True), **overrides})
            started = serving(changed, database_url, jobs=jobs, demo=demo)
            return await stack.enter_async_context(started)

        yield start


@pytest.fixture
def command_env(world, settings, database_url):
    """The environment in which a `tenantry` process shares the test's database."""
    return {
        **{name: os.environ[name] for name in _PASSED_ON if name in os.environ},
        "TENANTRY_DATABASE_URL": database_url,
        "TENANTRY_DATA_DIR": settings.data_dir,
        "TENANTRY_SECRET_KEY": SECRET_KEY,
    }
