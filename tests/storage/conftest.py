import pytest

from db.embedded import embedded_postgres
from tests.support import hosted
from tests.support.browser import require


@pytest.fixture(scope="package")
def cluster(tmp_path_factory):
    """The superuser's URL of a PostgreSQL in which tests make databases and roles."""
    with embedded_postgres(tmp_path_factory.mktemp("cluster"), durable=False) as url:
        yield url


@pytest.fixture(scope="package")
async def postgres15():
    require(hosted.find_postgres15(), "PostgreSQL 15")
    async with hosted.postgres15() as url:
        yield url


@pytest.fixture
async def empty_url(cluster):
    """Its owner may not create roles, so the policies are forced on that owner."""
    return await hosted.new_database(cluster)
