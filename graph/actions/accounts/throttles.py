"""Limits on attempts in an hour, counted in the database so that every process obeys them.

A count commits in a transaction of its own, which the refusal that follows cannot roll back.
"""

import ipaddress
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import case, delete, func, select
from sqlalchemy.dialects.postgresql import insert

from db.connection.session import Session
from db.statement import one_of
from db.tables.logins import throttles
from graph.auth.identity.secrets import hash_secret
from graph.errors import ErrorCode, Refused
from graph.services import Caller

_WINDOW = timedelta(hours=1)
_FAMILIAR_FOR = timedelta(days=30)
# An account's limit on failures is this many times the limit for one network.
_NETWORKS_PER_ACCOUNT = 5
_IS_CURRENT = throttles.c.expires_at > func.now()


class Limit(NamedTuple):
    digest: bytes
    attempts: int


def _digest(*parts: str) -> bytes:
    return hash_secret(repr(parts))


def network_of(address: str | None) -> str:
    """The network that attempts are counted by: an IPv4 address, or an IPv6 /64."""
    try:
        ip = ipaddress.ip_address(address or "")
    except ValueError:
        return address or ""
    if isinstance(ip, ipaddress.IPv4Address):
        return str(ip)
    return str(ip.ipv4_mapped or ipaddress.IPv6Network((int(ip), 64), strict=False))


def _network_limit(caller: Caller, what: str) -> Limit:
    limit = caller.services.settings.attempts_per_address_per_hour
    return Limit(_digest(what, "from", network_of(caller.address)), limit)


async def count_attempt(caller: Caller, what: str, subject: str, limit: int) -> None:
    """Counts one attempt on the subject and one from the caller's network, or refuses it."""
    await _count(caller, [Limit(_digest(what, "on", subject), limit), _network_limit(caller, what)])


class PasswordThrottle:
    """Counts failed logins by account and network, so a stranger can lock out only themselves.

    A higher limit on the account stops guessing from many networks. It does not apply to networks
    that the account has logged in from.
    """

    def __init__(self, caller: Caller, email: str) -> None:
        self._caller = caller
        network = network_of(caller.address)
        failures = caller.services.settings.login_failures_per_hour
        self._pair = Limit(_digest("login", "on", email, network), failures)
        self._account = Limit(_digest("login", "on", email), failures * _NETWORKS_PER_ACCOUNT)
        self._familiar = _digest("login", "familiar", email, network)
        self._limits = [self._pair, _network_limit(caller, "login"), self._account]

    async def require_attempts_left(self, session: Session) -> None:
        """Called before a password is checked, and again before a right one is accepted."""
        digests = [self._familiar, *(limit.digest for limit in self._limits)]
        query = select(throttles.c.digest, throttles.c.attempts)
        counts = dict(
            await session.run(query.where(one_of(throttles.c.digest, digests), _IS_CURRENT))
        )
        if self._familiar in counts:
            self._limits = [limit for limit in self._limits if limit != self._account]
        if any(counts.get(limit.digest, 0) >= limit.attempts for limit in self._limits):
            raise _too_many()

    async def count_failure(self) -> None:
        """Past the limit it gives the usual RATE_LIMITED, so parallel guesses learn nothing."""
        await _count(self._caller, self._limits)

    async def trust_network(self, session: Session) -> None:
        """Clears the failures of a caller who has just signed in, and trusts their network."""
        await session.run(delete(throttles).where(throttles.c.digest == self._pair.digest))
        values = {"attempts": 0, "expires_at": func.now() + _FAMILIAR_FOR}
        await session.run(
            insert(throttles)
            .values(digest=self._familiar, **values)
            .on_conflict_do_update(index_elements=["digest"], set_=values)
        )


async def _count(caller: Caller, limits: Sequence[Limit]) -> None:
    """A refused attempt counts toward none of the limits. Rows are locked in one order."""
    first = {"attempts": 1, "expires_at": func.now() + _WINDOW}
    upsert = insert(throttles).values([{"digest": each.digest, **first} for each in sorted(limits)])
    again = {
        "attempts": case((_IS_CURRENT, throttles.c.attempts + 1), else_=1),
        "expires_at": case((_IS_CURRENT, throttles.c.expires_at), else_=upsert.excluded.expires_at),
    }
    async with caller.services.database.write() as session:
        rows = await session.run(
            upsert.on_conflict_do_update(index_elements=["digest"], set_=again).returning(
                throttles.c.digest, throttles.c.attempts
            )
        )
        counts = dict(rows)
        if any(counts[limit.digest] > limit.attempts for limit in limits):
            raise _too_many()


def _too_many() -> Refused:
    return Refused(ErrorCode.RATE_LIMITED, "Too many attempts. Try again in an hour.")
