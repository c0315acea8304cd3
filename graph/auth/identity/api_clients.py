"""Checks an API client's secret, and notes that it was used."""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import LargeBinary, and_, case, func, or_, select, update

from db.connection.pool import Database
from db.keys import Key
from db.rows import role_key
from db.statement import Statement, param
from db.tables.clients import api_clients
from db.tenant_filter import TenantFilter
from graph.auth.access.statements import CLIENT_RIGHTS

_column = api_clients.c
_is_client = and_(_column.tenant_id == param("tenant_id"), _column.id == param("client_id"))
_is_due = or_(
    _column.last_used_at.is_(None), _column.last_used_at < func.now() - timedelta(minutes=1)
)
_end_of_grace = case(
    (_column.secret_hash != param("secret_hash", LargeBinary), _column.previous_expires_at)
)
_DETAILS = Statement(
    select(
        _column.role_id,
        _column.global_role_id,
        func.least(_column.expires_at, _end_of_grace),
        _is_due,
    ).where(_is_client),
    tuple,
)
_NOTE_USE = Statement(
    update(api_clients).where(_is_client, _is_due).values(last_used_at=func.now()), tuple
)


class AuthenticatedClient(NamedTuple):
    key: Key
    secret_hash: bytes
    role_key: Key
    # When the presented secret stops working.
    ends_at: datetime | None
    tenant_suspended: bool


async def use_client(
    database: Database, key: Key, secret_hash: bytes
) -> AuthenticatedClient | None:
    """None if the secret is wrong, replaced, revoked or expired, or the tenant is gone."""
    tenant_filter = TenantFilter.of(key[0])
    values = {"tenant_id": key[0], "client_id": key[1], "secret_hash": secret_hash}
    async with database.read(tenant_filter) as session:
        rows = await session.fetch(CLIENT_RIGHTS, **values)
        if not rows:
            return None
        ((role_id, global_role_id, ends_at, is_due),) = await session.fetch(_DETAILS, **values)
    if is_due:
        async with database.write(tenant_filter) as session:
            await session.fetch(_NOTE_USE, **values)
    role = role_key(key[0], role_id, global_role_id)
    return AuthenticatedClient(key, secret_hash, role, ends_at, rows[0].suspended)
