"""Gives each tenant a fair share of the database's connections.

A request counts against the tenant that its viewer is found to be in, never one that it claims.
"""

from collections.abc import Awaitable, Callable, Hashable
from typing import TypeVar
from weakref import WeakKeyDictionary

from db.connection.pool import Database
from graph.auth.identity.credentials import BadToken
from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.auth.viewer import Viewer
from graph.resolvers.context import Context
from graph.services import Caller, Services
from graph.web.server.deadline import Clock
from graph.web.server.fair_semaphore import Shares
from graph.web.server.rates import forget_oldest, known_network

Value = TypeVar("Value")

_UPLOADS = 4
_ANONYMOUS = "anonymous"


class Turns:
    def __init__(self, pool_size: int) -> None:
        self.connections = Shares(pool_size)
        self.uploads = Shares(_UPLOADS)
        # All anonymous callers have one share of the connections, and take turns at it by network.
        self._networks = Shares(pool_size)
        # Whose share a credential last turned out to use, so that it can wait with no connection.
        self._owners: dict[Hashable, Hashable] = {}

    async def run(
        self,
        caller: Caller,
        clock: Clock,
        work: Callable[[Context], Awaitable[Value]],
        *,
        changes: bool = False,
    ) -> Value:
        """Waits for the caller's turn, then does the work in their context."""
        shares, credential = self.connections, caller.credential
        if credential is None or isinstance(credential, BadToken):
            async with (
                self._networks.place(known_network(caller.address), clock),
                shares.place(_ANONYMOUS, clock),
                Context(caller) as context,
            ):
                return await work(context)
        asker = credential, caller.named_tenant
        owner = self._owners.get(asker, credential)
        while True:
            share = owner, changes
            if not shares.try_take(share):
                await shares.wait_for(share, clock)
            try:
                async with Context(caller) as context:
                    if (found := owner_of(context.viewer)) != owner:
                        forget_oldest(self._owners)
                        self._owners[asker] = owner = found
                        if not shares.try_take((owner, changes)):
                            continue
                        shares.give_back(share)
                        share = owner, changes
                    return await work(context)
            except (UnknownTenant, SuspendedTenant):
                self._owners.pop(asker, None)
                raise
            finally:
                shares.give_back(share)


def owner_of(viewer: Viewer) -> Hashable:
    """Staff, and users with no tenant, each have a share of their own."""
    if viewer.accesses:
        return viewer.context.tenant_id or min(viewer.accesses)
    return ("actor", viewer.actor_id) if viewer.kind else _ANONYMOUS


_turns: WeakKeyDictionary[Database, Turns] = WeakKeyDictionary()


def turns_of(services: Services) -> Turns:
    turns = _turns.get(services.database)
    if turns is None:
        turns = _turns[services.database] = Turns(services.settings.pool_size)
    return turns
