"""Remembers which invitation a caller's idempotency key made, so that a retry makes no other."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import asyncpg
from sqlalchemy import select

from db.bulk import insert_rows
from db.statement import columns_of, one_of
from db.tables.invitations import idempotency_keys
from graph.actions.change import TenantChange
from graph.auth.identity.secrets import hash_secret
from graph.errors import ErrorCode, Refused

_KEPT_FOR = timedelta(days=30)


class KeyRaced(Exception):
    """The same key was used in another tenant at the same moment. A retry reports the conflict."""


class _Use(NamedTuple):
    digest: bytes
    input_digest: bytes
    invitation_id: int


class IdempotencyKeys:
    def __init__(self, change: TenantChange) -> None:
        self._change = change
        self._uses: dict[bytes, _Use] = {}
        self._new: list[_Use] = []

    async def load(self, keys: Iterable[str]) -> list[int]:
        """Returns the ids of the invitations that the keys made."""
        if digests := [self._digest(key) for key in keys]:
            query = select(*columns_of(_Use, idempotency_keys))
            which = one_of(idempotency_keys.c.digest, digests)
            uses = await self._change.session.rows(_Use, query.where(which))
            self._uses = {use.digest: use for use in uses}
        return [use.invitation_id for use in self._uses.values()]

    def made_with(self, key: str, request: object) -> int | None:
        """The id of the invitation that this very request made earlier."""
        use = self._uses.get(self._digest(key))
        if use and use.input_digest != self._input_digest(request):
            message = "That idempotency key was used with other input."
            raise Refused(ErrorCode.IDEMPOTENCY_CONFLICT, message, "idempotencyKey")
        return use.invitation_id if use else None

    def add(self, key: str, request: object, invitation_id: int) -> None:
        use = _Use(self._digest(key), self._input_digest(request), invitation_id)
        self._uses[use.digest] = use
        self._new.append(use)

    async def save(self) -> None:
        expires_at = datetime.now(UTC) + _KEPT_FOR
        # Sorted to avoid deadlocks, since the tenant's lock does not cover these rows.
        if rows := [{**use._asdict(), "expires_at": expires_at} for use in sorted(self._new)]:
            try:
                await self._change.session.run(insert_rows(idempotency_keys, rows))
            except asyncpg.UniqueViolationError:
                raise KeyRaced from None

    def _digest(self, key: str) -> bytes:
        actor = self._change.actor
        return hash_secret(f"{actor.kind} {actor.id} {key}")

    def _input_digest(self, request: object) -> bytes:
        return hash_secret(f"{self._change.tenant.id} {request}")
