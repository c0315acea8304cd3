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
from graph.web.server.deadline import RequestTimer
from graph.web.server.fair_semaphore import FairSemaphore
from graph.web.server.rates import cached_network_of, forget_oldest

Value = TypeVar("Value")

_UPLOADS = 4
_ANONYMOUS = "anonymous"


class TenantScheduler:
    def __init__(self, pool_size: int) -> None:
        self.connections = FairSemaphore(pool_size)
        self.uploads = FairSemaphore(_UPLOADS)
        # Anonymous callers are one holder of connections, whose slots are divided by network.
        self._networks = FairSemaphore(pool_size)
        # The owner last found for each credential, so that it can queue without a connection.
        self._owners: dict[Hashable, Hashable] = {}

    async def run(
        self,
        caller: Caller,
        timer: RequestTimer,
        work: Callable[[Context], Awaitable[Value]],
        *,
        changes: bool = False,
    ) -> Value:
        """Waits for a slot, then does the work in the caller's context."""
        semaphore, credential = self.connections, caller.credential
        if credential is None or isinstance(credential, BadToken):
            async with (
                self._networks.slot(cached_network_of(caller.address), timer),
                semaphore.slot(_ANONYMOUS, timer),
                Context(caller) as context,
            ):
                return await work(context)
        cache_key = credential, caller.named_tenant
        owner = self._owners.get(cache_key, credential)
        while True:
            holder = owner, changes
            if not semaphore.try_take(holder):
                await semaphore.wait_for(holder, timer)
            try:
                async with Context(caller) as context:
                    if (found := owner_of(context.viewer)) != owner:
                        forget_oldest(self._owners)
                        self._owners[cache_key] = owner = found
                        if not semaphore.try_take((owner, changes)):
                            continue
                        semaphore.give_back(holder)
                        holder = owner, changes
                    return await work(context)
            except (UnknownTenant, SuspendedTenant):
                self._owners.pop(cache_key, None)
                raise
            finally:
                semaphore.give_back(holder)


def owner_of(viewer: Viewer) -> Hashable:
    """Whose slots a viewer uses: their tenant's. Staff and users with no tenant have their own."""
    if viewer.accesses:
        return viewer.context.tenant_id or min(viewer.accesses)
    return ("actor", viewer.actor_id) if viewer.kind else _ANONYMOUS


_schedulers: WeakKeyDictionary[Database, TenantScheduler] = WeakKeyDictionary()


def scheduler_of(services: Services) -> TenantScheduler:
    scheduler = _schedulers.get(services.database)
    if scheduler is None:
        scheduler = _schedulers[services.database] = TenantScheduler(services.settings.pool_size)
    return scheduler
