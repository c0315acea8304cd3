"""What the resolvers of one request share: the viewer, one snapshot, and the loaders."""

from collections.abc import Callable, Coroutine, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from aiodataloader import DataLoader

from db.connection.pool import Lease
from db.connection.session import Session
from db.tenant_filter import NO_TENANTS
from graph.auth.access.loading import read_for_viewer
from graph.auth.identity.credentials import BadToken, Credential
from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.auth.viewer import Viewer
from graph.engine import LimitExceeded
from graph.resolvers.loader import DispatchedLoader, Dispatcher
from graph.services import Caller

Value = TypeVar("Value")

# Ids and path steps are far cheaper than objects, but their number needs a limit too.
_ITEMS_PER_OBJECT = 10


class Context:
    """An async context manager. Entering raises UnknownTenant or SuspendedTenant."""

    session: Session

    def __init__(self, caller: Caller) -> None:
        self.caller = caller
        self.settings = caller.services.settings
        self.viewer = Viewer()
        self.memo: dict[Hashable, Any] = {}
        self._dispatcher = Dispatcher()
        self.run_batch = self._dispatcher.run_batch
        self._lease: Lease | None = None
        self._items = 0

    async def __aenter__(self) -> "Context":
        try:
            await self._open()
        except BaseException:
            await self.release()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        # The loaders refer back to this context, so their rows would otherwise wait for the GC.
        self.memo.clear()
        await self.release()

    async def release(self) -> None:
        """Ends the snapshot, so that a request never holds two connections."""
        lease, self._lease = self._lease, None
        if lease is not None:
            await lease.__aexit__(None, None, None)

    async def refresh(self, credential: Credential | None = None) -> None:
        """Takes a new snapshot and loads the viewer again, optionally with another credential."""
        await self.release()
        if credential is not None:
            self.caller = replace(self.caller, credential=credential, known_viewer=None)
        self.memo = {}
        try:
            await self._open()
        except (UnknownTenant, SuspendedTenant):
            # The mutation has ended the viewer's reach in the pinned tenant, or opened a session
            # that has none there.
            who = self.viewer
            if credential is not None:
                who = await self.caller.unpinned().load_viewer(self.session)
            self.viewer = Viewer(who.kind, who.user, who.session_id, who.proved)

    def loader(
        self, batch: Callable[..., Coroutine[Any, Any, Sequence[Value]]], *arguments: Hashable
    ) -> DataLoader[Any, Value]:
        """The request's loader for `batch(context, *arguments, keys)`, which answers in order."""
        loader: DataLoader[Any, Value] | None = self.memo.get((batch, arguments))
        if loader is None:
            function: Any = partial(batch, self, *arguments)
            is_stock = self.settings.executor == "stock"
            loader = (
                DataLoader(function) if is_stock else DispatchedLoader(function, self._dispatcher)
            )
            self.memo[batch, arguments] = loader
        return loader

    def count_items(self, more: int) -> None:
        self._items += more
        limit = self.settings.max_response_objects * _ITEMS_PER_OBJECT
        if self._items > limit:
            raise LimitExceeded(f"The response is past the limit of {limit:,} ids and path steps.")

    async def _open(self) -> None:
        credential = self.caller.credential
        if credential is None or isinstance(credential, BadToken):
            self.viewer = Viewer(rejection=credential.reason if credential else None)
            return
        services, cache_key = self.caller.services, (credential, self.caller.named_tenant)
        cached = services.subtrees.viewers.get(cache_key)
        lease = read_for_viewer(services.database, cached)
        session = await lease.__aenter__()
        self._lease = lease
        if cached and lease.check_passed:
            self.viewer, self.session = cached.viewer, session
            return
        services.subtrees.viewers.pop(cache_key, None)
        self.session = session.with_filter(NO_TENANTS)
        self.viewer = await self.caller.load_viewer(session)
        self.session = session.with_filter(self.viewer.tenant_filter())

    def acting_caller(self) -> Caller:
        return replace(self.caller, known_viewer=self.viewer)
