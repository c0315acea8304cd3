"""The rate limit: a token bucket for each caller, which holds a minute's requests."""

from collections.abc import Hashable
from functools import lru_cache
from itertools import islice
from time import monotonic
from typing import Any

from graph.actions.accounts.throttles import network_of
from graph.auth.identity.credentials import ClientCredential, Credential, UserCredential

_MAX_CALLERS = 100_000

cached_network_of = lru_cache(4096)(network_of)


def caller_key(credential: Credential | None, address: str | None) -> Hashable:
    """The rate limit's key: the user, the API client or, without either, the network."""
    if isinstance(credential, UserCredential):
        return credential.user_id
    if isinstance(credential, ClientCredential):
        return credential.tenant_id, credential.client_id
    return cached_network_of(address)


def forget_oldest(entries: dict[Any, Any]) -> None:
    """Bounds a plain dict, which is several times quicker to read than an LRU cache."""
    if len(entries) >= _MAX_CALLERS:
        for key in list(islice(entries, _MAX_CALLERS // 10)):
            del entries[key]


class RateLimit:
    def __init__(self, per_minute: int) -> None:
        self.per_minute = per_minute
        self._full_at: dict[Hashable, float] = {}

    def count(self, credential: Credential | None, address: str | None) -> float:
        """Zero if the request may go on, else the seconds until one may."""
        if not self.per_minute:
            return 0
        caller = caller_key(credential, address)
        now, step = monotonic(), 60 / self.per_minute
        full_at = self._full_at.get(caller)
        if full_at is None:
            forget_oldest(self._full_at)
        if full_at is None or full_at < now:
            full_at = now
        elif (wait := full_at - now + step - 60) > 0:
            return wait
        self._full_at[caller] = full_at + step
        return 0
