import asyncio
import hashlib
import stat

import asyncpg
import pytest

from db.admin.migrate import (
    DatabaseTooNew,
    known_revisions,
    lock_schema,
    migrate,
    owner_connection,
    upgrade_to,
)
from db.backup import BackupError, back_up, restore
from db.backup.format import Writer
from db.tables import all_tables
from graph.demo.accounts import PASSWORD
from tests.storage.sample import contents, fill
from tests.support.client import Client
from tests.support.database import as_owner
from tests.support.hosted import execute, new_database
from tests.support.server import run_command, serving

DEFINITIONS = """
    SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'public'::regnamespace
    UNION ALL SELECT concat(relname, relrowsecurity, relforcerowsecurity) FROM pg_class
    WHERE relnamespace = 'public'::regnamespace ORDER BY 1
"""


@pytest.fixture
def file(tmp_path):
    return tmp_path / "saved.backup"


@pytest.fixture
async def saved(world, acme, file):
    await back_up(world.database_url, file)
    return file


def resealed(text):
    body = text[: text.rindex(b'{"sha256"')]
    return body + b'{"sha256":"%s"}\n' % hashlib.sha256(body).hexdigest().encode()


async def definitions(url):
    async with as_owner(url) as connection:
        return await connection.fetch(DEFINITIONS)


async def test_a_restore_gives_back_every_row_of_every_table(world, file, empty_url, settings):
    await fill(world)
    before = await contents(world.database_url)
    assert [table for table in all_tables().tables if not before[table]] == []

    rows = await back_up(world.database_url, file)

    assert await restore(empty_url, file) == rows
    assert await contents(empty_url) == before
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    async with serving(settings, empty_url) as server:
        await Client(server).do("login", email="owner@acme.example", password=PASSWORD)


@pytest.mark.parametrize("attributes", ["NOCREATEROLE", "CREATEROLE"])
async def test_rows_go_to_an_owner_on_postgresql_15_and_back(
    world, file, postgres15, empty_url, attributes
):
    await fill(world)
    older = await new_database(postgres15, attributes)
    await execute(older, "ALTER ROLE CURRENT_USER SET datestyle = 'SQL, DMY'")
    await back_up(world.database_url, file)

    await restore(older, file)
    await back_up(older, file)
    await restore(empty_url, file)

    assert await contents(empty_url) == await contents(world.database_url)


async def test_a_database_that_was_only_served_takes_a_restore_and_keeps_its_rules(
    world, saved, empty_url, settings
):
    await migrate(empty_url)
    async with serving(settings, empty_url):
        rules = await definitions(empty_url)

    await restore(empty_url, saved)

    assert await contents(empty_url) == await contents(world.database_url)
    assert await definitions(empty_url) == rules


async def test_a_change_made_during_a_backup_is_not_in_it(
    world, acme, file, empty_url, monkeypatch
):
    olivia, before = await world.as_("olivia"), await contents(world.database_url)
    add_rows, changes = Writer.add_rows, []

    async def add_rows_and_change(writer, chunk):
        if not changes:
            change = olivia.do("memberAdd", email="late@example.com", name="Late")
            changes.append(asyncio.create_task(change))
            # On Citus the change waits for the backup.
            await asyncio.wait(changes, timeout=3)
        await add_rows(writer, chunk)

    monkeypatch.setattr(Writer, "add_rows", add_rows_and_change)
    await back_up(world.database_url, file)
    await changes[0]
    await restore(empty_url, file)

    assert await contents(empty_url) == before != await contents(world.database_url)


async def test_a_backup_leaves_an_older_database_as_it_is_and_its_restore_migrates(
    cluster, empty_url, file
):
    older, first = await new_database(cluster), known_revisions()[-1]
    async with owner_connection(older) as connection:
        await connection.run_sync(upgrade_to, first)
    await execute(older, "INSERT INTO users (id, email, name) VALUES (7, 'a@example.com', 'A')")

    await back_up(older, file)
    await restore(empty_url, file)

    assert first in (await contents(older))["alembic_version"][0]
    restored = await contents(empty_url)
    assert known_revisions()[0] in restored["alembic_version"][0]
    assert "a@example.com" in restored["users"][0]
    await migrate(migrated := await new_database(cluster))
    with pytest.raises(BackupError, match="past the backup's"):
        await restore(migrated, file)


async def test_a_migration_sees_every_row_where_the_policies_bind_the_owner(acme, saved, empty_url):
    await restore(empty_url, saved)
    count = "SELECT count(*) FROM members"

    async with owner_connection(empty_url) as connection:
        assert (await connection.exec_driver_sql(count)).scalar() == 0
        await connection.run_sync(lock_schema)
        assert (await connection.exec_driver_sql(count)).scalar() == len(acme.member)


async def test_a_restore_refuses_a_database_that_holds_data(saved, empty_url):
    await restore(empty_url, saved)
    before = await contents(empty_url)

    with pytest.raises(BackupError, match="holds data"):
        await restore(empty_url, saved)

    assert await contents(empty_url) == before


async def test_a_bad_file_is_refused_and_leaves_the_database_untouched(saved, empty_url):
    whole, head = saved.read_bytes(), known_revisions()[0].encode()
    last_table = whole.rindex(b'{"table"')
    cases = [
        (b"", BackupError, "not a Tenantry backup"),
        (b"\x1f\x8b\xff", BackupError, "not a Tenantry backup"),
        *((whole[:end], BackupError, "truncated") for end in (200, last_table, -1)),
        (whole.replace(b"Berlin", b"Berlyn"), BackupError, "damaged"),
        (whole.replace(b'"version":1', b'"version":2'), BackupError, "format 2.*Upgrade"),
        (resealed(whole.replace(head, b"9999", 1)), DatabaseTooNew, "backup is at migration 9999"),
        (resealed(whole[:last_table] + b'{"sha256"'), BackupError, "lacks the tables"),
        (resealed(whole.replace(b':"users"', b':"people"')), BackupError, "table 'people'"),
        (
            resealed(whole.replace(b"\n1\tdefault\t", b"\n5\tdefault\t")),
            asyncpg.ForeignKeyViolationError,
            "product",
        ),
    ]

    for text, error, message in cases:
        saved.write_bytes(text)
        with pytest.raises(error, match=message):
            await restore(empty_url, saved)

    assert await contents(empty_url) == {}


@pytest.mark.parametrize(
    "damage",
    [
        "DROP POLICY tenant_wall ON members",
        "ALTER POLICY tenant_wall ON members USING (false)",
        "CREATE POLICY narrow ON members AS RESTRICTIVE USING (level = 2)",
    ],
)
async def test_a_backup_is_refused_where_a_policy_could_hide_rows(saved, empty_url, damage):
    await restore(empty_url, saved)
    await execute(empty_url, damage)
    earlier = saved.read_bytes()

    with pytest.raises(BackupError, match="members"):
        await back_up(empty_url, saved)

    assert saved.read_bytes() == earlier
    assert list(saved.parent.iterdir()) == [saved]


async def test_a_backup_of_nothing_or_to_nowhere_is_refused(world, empty_url, file):
    with pytest.raises(BackupError, match="nothing to back up"):
        await back_up(empty_url, file)
    with pytest.raises(BackupError, match="Cannot write"):
        await back_up(world.database_url, file / "below")


@pytest.mark.slow
async def test_the_commands_move_data_to_an_embedded_database_and_ask_for_the_secret(
    acme, command_env, file, tmp_path
):
    elsewhere = {"TENANTRY_DATA_DIR": tmp_path / "elsewhere"}
    secret = {"TENANTRY_SECRET_KEY": command_env["TENANTRY_SECRET_KEY"]}

    saved = await run_command("backup", file, env=command_env)
    restored = await run_command("restore", file, env=elsewhere)
    again = await run_command("restore", file, env=command_env)
    token = await run_command("token", "olivia@example.com", env=elsewhere | secret)

    assert [status for status, _, _ in (saved, restored, again, token)] == [0, 0, 1, 0]
    assert "Keep a copy of TENANTRY_SECRET_KEY" in saved[1]
    assert "The server secret must come along" in restored[1]
    assert again[2].startswith("Error: The database holds data")
