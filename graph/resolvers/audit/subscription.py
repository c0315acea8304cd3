"""A subscriber's stream of audit events. Their rights are checked again for each event."""

import asyncio
from collections.abc import AsyncGenerator, Sequence
from datetime import datetime, timedelta

from db.tables.audit import AuditEventRow
from graph import ids
from graph.auth.access.reach import Reach
from graph.auth.policies.audit import may_read, readable_tenants, require_reader
from graph.errors import not_found
from graph.event_patterns import parse_patterns
from graph.resolvers.audit import log
from graph.resolvers.audit.feed import Subscriber
from graph.resolvers.context import Context
from graph.resolvers.futures import wait
from graph.resolvers.listing import BoundListing
from graph.resolvers.paging import Connection, PageArguments
from graph.resolvers.tenants import tenants
from graph.services import Caller

BUFFERED_EVENTS = 50
_TICK = timedelta(microseconds=1)


class StreamContext(Context):
    """A context that is opened anew for each event, each time with the limits of one request."""

    def __init__(self, caller: Caller, subscriber: Subscriber, deadline: asyncio.Timeout) -> None:
        super().__init__(caller)
        self.subscriber = subscriber
        self._deadline = deadline
        self.is_open = False

    async def release(self) -> None:
        if not self.is_open:
            return
        self.is_open = False
        if not self._deadline.expired():
            self._deadline.reschedule(None)
        try:
            await super().release()
        finally:
            self.subscriber.feed.connections.release()

    async def _open(self) -> None:
        await self.subscriber.feed.connections.acquire()
        self.is_open, self._items = True, 0
        self._deadline.reschedule(asyncio.get_running_loop().time() + self.settings.request_seconds)
        await super()._open()


async def stream(
    context: StreamContext, tenant_id: str | None, actions: Sequence[str] | None
) -> AsyncGenerator[AuditEventRow, None]:
    """Yields events with the context open. The consumer releases it before sending one on."""
    subscriber, user = context.subscriber, context.viewer.user
    patterns = None if actions is None else parse_patterns(actions)
    await subscriber.start(context.session, await _watched(context, tenant_id), user and user.id)

    async def ensure_open() -> None:
        if not context.is_open:
            await context.refresh()
            subscriber.tenants = await _watched(context, tenant_id)

    while True:
        await context.release()
        news = await subscriber.wait_for_events()
        # Also when there are no new events, so that a loss of access ends the stream.
        await ensure_open()
        for tenant, head in news.items():
            await ensure_open()
            for event in await _next_events(context, tenant, head, patterns):
                await ensure_open()
                if may_read(context.viewer, event):
                    yield event
                    await context.release()


async def _watched(context: Context, given_id: str | None) -> Reach:
    """The tenants that the subscription follows. Raises if the viewer may read none of them."""
    viewer = context.viewer
    viewer.require_login()
    if given_id is None:
        return readable_tenants(viewer)
    tenant_id = viewer.bound_tenant(given_id)
    # Staff have access to a whole range of ids, so the tenant's existence is checked too.
    if viewer.staff and not await wait(tenants.by_id(context, tenant_id)):
        raise not_found("tenant", "tenantId")
    require_reader(viewer, tenant_id)
    return Reach([tenant_id])


async def _next_events(
    context: StreamContext, tenant_id: int, head: datetime, patterns: Sequence[str] | None
) -> list[AuditEventRow]:
    """The oldest unread events that `auditEvents` would list.

    `head` was read before this snapshot.
    """
    subscriber = context.subscriber
    if not subscriber.tenants.touches(tenant_id):
        return []
    since = subscriber.position(tenant_id) + _TICK
    wanted = log.AuditFilter(ids.TENANT.format(tenant_id), actions=patterns, since=since)
    settings = context.settings
    oldest = PageArguments(
        last=min(BUFFERED_EVENTS, settings.max_page_size, settings.max_response_objects)
    )
    page = await wait(
        Connection(context, BoundListing(log.listing(context, wanted)), oldest).rows()
    )
    events = page[::-1]
    last = events[-1].occurred_at if events else head
    subscriber.read_up_to[tenant_id] = last if page.has_more else max(last, head)
    return events
