import re
from contextlib import contextmanager

import pytest

from db.connection.session import CitusTransaction
from db.tables import secured_tables
from tests.organizations.test_drill_down import DRILL_DOWN, EVERY_WAY
from tests.support.client import Client, values
from tests.support.world import ACME

SHARDED = "|".join(table.name for table in secured_tables() if "tenant_id" in table.c)
SHARDS_BESIDE = """
    SELECT shardid FROM pg_dist_shard WHERE shardminvalue = (SELECT shardminvalue
      FROM pg_dist_shard WHERE shardid = get_shard_id_for_distribution_column('members', $1::int8))
"""


@pytest.fixture
def shards_asked(monkeypatch):
    """Collects the ids of the shards named in what Citus sends to its workers meanwhile."""

    @contextmanager
    def collect():
        shards, fetch = set(), CitusTransaction.fetch

        def note(_, notice):
            shards.update(map(int, re.findall(rf"\b(?:{SHARDED})_(\d+)", notice.message)))

        async def logged(transaction, *arguments):
            connection = transaction._driver._connection
            async with transaction._lock:
                await connection.execute("SET LOCAL citus.log_remote_commands = on")
            connection.add_log_listener(note)
            try:
                return await fetch(transaction, *arguments)
            finally:
                connection.remove_log_listener(note)

        with monkeypatch.context() as patch:
            patch.setattr(CitusTransaction, "fetch", logged)
            yield shards

    return collect


async def shards_of(world, tenant):
    """One for each sharded table."""
    return {row["shardid"] for row in await world.sql(SHARDS_BESIDE, tenant.key)}


@pytest.mark.parametrize("person", ["olivia", "elena", "petra"])
async def test_a_pinned_drill_down_asks_only_its_tenants_shard(world, acme, shards_asked, person):
    await world.tenant("globex", ACME)
    client = await (world.staff if person == "petra" else world.as_)(person)

    with shards_asked() as asked:
        await client.at("acme").query(DRILL_DOWN)
        await client.at("acme").query(EVERY_WAY)

    assert asked
    assert asked <= await shards_of(world, acme)


async def test_an_api_client_needs_no_pin_to_ask_only_its_tenants_shard(world, acme, shards_asked):
    made = await (await world.as_("olivia")).do(
        "apiClientCreate", "secret", name="Reports", kind="TOKEN", roleId=acme.role["admin"]
    )
    client = Client(world.server, made["secret"])

    with shards_asked() as asked:
        await client.query(DRILL_DOWN)

    assert asked
    assert asked <= await shards_of(world, acme)


async def test_without_a_pin_only_the_search_for_memberships_asks_every_shard(
    world, acme, shards_asked
):
    elena = await world.as_("elena")

    with shards_asked() as for_rights:
        await elena.query("{ tenant { slug } }")
    with shards_asked() as asked:
        await elena.query(DRILL_DOWN)

    own = await shards_of(world, acme)
    assert for_rights - own
    assert asked - own == for_rights - own
    assert len(asked & own) > len(for_rights & own)


async def test_a_pinned_viewer_still_lists_the_memberships_of_other_tenants(world, acme):
    await world.tenant("globex", "- elena")
    elena = (await world.as_("elena")).at("acme")

    data = await elena.query("{ viewer { memberships { nodes { tenant { slug } } } } }")

    assert values(data["viewer"]["memberships"], "tenant") == [{"slug": "acme"}, {"slug": "globex"}]
