"""Deletes expired rows. Processes skip each other's locked batches, so none waits."""

import asyncio
import random
from datetime import timedelta

from sqlalchemy import ColumnElement, Table, delete, func, select

from db.connection.pool import Database
from db.cross_tenant import read_across_tenants
from db.statement import one_of
from db.tables.identities import issuer_tokens
from db.tables.invitations import idempotency_keys, invitations
from db.tables.logins import password_resets, throttles
from db.tables.mail import mail_outbox
from db.tables.platform import sessions, signing_keys
from db.tenant_filter import NO_TENANTS, TenantFilter
from graph.services import Services
from graph.webhooks.claims import prune_log

BATCH_ROWS = 1_000
FIRST_PAUSE_SECONDS = 120
_PAUSE_SECONDS = 3600
# Expired rows stay this long, so that a token is reported as expired rather than unknown, and the
# operator can see mail that failed.
_GRACE = timedelta(days=3)
_KEPT_AFTER_RETIREMENT = timedelta(days=30)


async def run(services: Services) -> None:
    pause = FIRST_PAUSE_SECONDS
    while True:
        # Servers that started together do not clean together.
        await asyncio.sleep(pause * random.uniform(0.5, 1.5))
        await clean_up(services)
        pause = _PAUSE_SECONDS


async def clean_up(services: Services) -> None:
    database = services.database
    for table in (sessions, issuer_tokens, throttles, password_resets, idempotency_keys):
        await _delete(database, NO_TENANTS, table, _is_stale(table))
    in_use_for = timedelta(seconds=services.settings.access_token_seconds)
    long_ago = func.now() - max(_KEPT_AFTER_RETIREMENT, in_use_for + _GRACE)
    await _delete(database, NO_TENANTS, signing_keys, signing_keys.c.retired_at < long_ago)
    await _delete_by_tenant(database, mail_outbox, mail_outbox.c.due_at.is_(None))
    await _delete_by_tenant(database, invitations, invitations.c.from_signup.is_(True))
    await prune_log(database)


def _is_stale(table: Table) -> ColumnElement[bool]:
    return table.c.expires_at < func.now() - _GRACE


async def _delete_by_tenant(database: Database, table: Table, kind: ColumnElement[bool]) -> None:
    stale = kind & _is_stale(table)
    async with read_across_tenants(database) as session:
        tenant_ids = await session.run(select(table.c.tenant_id).where(stale).distinct())
    for (tenant_id,) in tenant_ids:
        await _delete(
            database, TenantFilter.of(tenant_id), table, stale & (table.c.tenant_id == tenant_id)
        )


async def _delete(
    database: Database, tenant_filter: TenantFilter, table: Table, rows: ColumnElement[bool]
) -> None:
    *_, key = table.primary_key
    batch = select(key).where(rows).limit(BATCH_ROWS).with_for_update(skip_locked=True)
    while True:
        async with database.write(tenant_filter) as session:
            keys = [row[0] for row in await session.run(batch)]
            if not keys:
                return
            await session.run(delete(table).where(rows, one_of(key, keys)))
