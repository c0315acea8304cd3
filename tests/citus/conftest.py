"""These tests run only where TENANTRY_TEST_DATABASE_URL names a Citus coordinator."""

import secrets
from urllib.parse import urlsplit

import pytest

from tests.support.database import as_owner
from tests.support.hosted import execute

_NODES = "SELECT nodename, nodeport FROM pg_dist_node ORDER BY groupid"


@pytest.fixture(scope="package", autouse=True)
def on_citus(server):
    if not server.services.database.distributed:
        pytest.skip("needs a Citus cluster in TENANTRY_TEST_DATABASE_URL")


@pytest.fixture(scope="module")
async def cluster_url(database_url):
    """An empty database on the same nodes, which the tests' login reaches as a superuser."""
    async with as_owner(database_url) as connection:
        nodes = await connection.fetch(_NODES)
    parts, name = urlsplit(database_url), f"db_{secrets.token_hex(4)}"
    login = parts.netloc.rpartition("@")[0]
    places = [parts._replace(netloc=f"{login}@{host}:{port}") for host, port in nodes]
    urls = [place._replace(path=f"/{name}").geturl() for place in places]
    for place, url in zip(places, urls, strict=True):
        await execute(place.geturl(), f"CREATE DATABASE {name}")
        await execute(url, "CREATE EXTENSION citus")
    await execute(
        urls[0],
        "SELECT citus_set_coordinator_host('{}', {})".format(*nodes[0]),
        *(f"SELECT citus_add_node('{host}', {port})" for host, port in nodes[1:]),
    )
    yield urls[0]
    for place in places:
        await execute(
            place.geturl(),
            f"DROP DATABASE {name} WITH (FORCE)",
            "SET citus.enable_ddl_propagation = off",
            f"DROP ROLE IF EXISTS {name}_server",
        )
