import asyncio

import pytest

from graph.worker import cleanup
from tests.storage.sample import contents, fill
from tests.support.database import as_owner

EXPIRING = [
    "sessions",
    "issuer_tokens",
    "throttles",
    "password_resets",
    "idempotency_keys",
    "mail_outbox",
    "invitations",
]
OLD_THROTTLES = (
    "INSERT INTO throttles SELECT int4send(n), 1, now() - interval '9 days'"
    " FROM generate_series(1, 95) n"
)


@pytest.fixture
async def filled(world):
    await fill(world)
    return world


async def expire(world, days_ago):
    when = f"now() - interval '{days_ago} days'"
    await world.script(
        *(f"UPDATE {table} SET expires_at = {when}" for table in EXPIRING),
        f"UPDATE signing_keys SET retired_at = {when} - interval '27 days'"
        " WHERE retired_at IS NOT NULL",
        f"UPDATE webhook_deliveries SET created_at = {when} - interval '27 days'",
    )


async def settle(world):
    await world.script(
        "UPDATE mail_outbox SET due_at = NULL",
        "UPDATE invitations SET from_signup = true",
        "UPDATE webhook_deliveries SET next_attempt_at = NULL",
    )


async def deleted_by_cleanup(world):
    """The number of rows that are left, in each table that lost some."""
    before = await contents(world.database_url)
    await cleanup.clean_up(world.services)
    after = await contents(world.database_url)
    return {table: len(rows) for table, rows in after.items() if rows != before[table]}


async def test_rows_go_a_few_days_after_they_expire_and_no_sooner(filled):
    await settle(filled)
    await expire(filled, 2)
    assert await deleted_by_cleanup(filled) == {}

    await expire(filled, 4)
    emptied = dict.fromkeys([*EXPIRING, "webhook_deliveries"], 0)
    assert await deleted_by_cleanup(filled) == {**emptied, "signing_keys": 2}


async def test_invitations_by_admins_and_whatever_waits_to_be_sent_stay(filled):
    await expire(filled, 400)

    deleted = await deleted_by_cleanup(filled)

    assert "sessions" in deleted
    assert not deleted.keys() & {"invitations", "mail_outbox", "webhook_deliveries"}


async def test_cleaners_share_small_batches_and_wait_for_no_lock(world, monkeypatch):
    monkeypatch.setattr(cleanup, "BATCH_ROWS", 10)
    await world.sql(OLD_THROTTLES)

    async with as_owner(world.database_url) as other:
        await other.execute("SELECT FROM throttles WHERE digest = int4send(5) FOR UPDATE")
        with world.server.statements() as seen:
            await asyncio.gather(*(cleanup.clean_up(world.services) for _ in range(3)))

    batches = [rows for sql, rows in seen if sql.startswith("SELECT throttles")]
    assert (max(batches), sum(batches)) == (10, 94)
    assert len(await world.sql("TABLE throttles")) == 1


async def test_a_server_cleans_up_by_itself(world, start_server, monkeypatch):
    monkeypatch.setattr(cleanup, "FIRST_PAUSE_SECONDS", 0)
    await world.sql(OLD_THROTTLES)

    await start_server(jobs=True)

    async with asyncio.timeout(30):
        while await world.sql("TABLE throttles"):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
