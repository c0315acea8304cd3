"""One poll for all the subscribers of a process, which wakes those with new events.

It polls since LISTEN does not work through PgBouncer. It reads only the times of events.
"""

import asyncio
import contextvars
import itertools
import logging
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime

from sqlalchemy import any_, func, select

from db.connection.pool import UNAVAILABLE, Database
from db.connection.session import Session
from db.cross_tenant import read_across_tenants
from db.keys import PLATFORM, product_of, product_slot, tenant_ids_of
from db.statement import IdArray, Statement, param
from db.tables.audit import audit_events
from db.tables.base import Timestamp
from db.tables.directory import tenant_states
from graph.auth.access.reach import Reach

_log = logging.getLogger(__name__)

POLL_SECONDS = 0.25
# Some rights end with no event, such as those of a client that expires.
RECHECK_SECONDS = 15.0
# Staff may subscribe to every tenant. That costs a look-up for each, so it is polled less often.
_POLLS_PER_SWEEP = 4

_event, _tenant_id = audit_events.c, tenant_states.c.tenant_id
_head = select(func.max(_event.occurred_at)).where(_event.tenant_id == _tenant_id)
_heads = select(_tenant_id, _head.scalar_subquery())
_HEADS = Statement(_heads.where(_tenant_id == any_(param("tenant_ids", IdArray))), tuple)
_HEADS_IN_SPAN = Statement(_heads.where(_tenant_id.between(param("low"), param("high"))), tuple)
_NOW = Statement(select(func.now()), tuple)
_ABOVE_TENANTS = Statement(
    select(_event.user_id, func.max(_event.occurred_at))
    .where(_event.tenant_id == any_(param("slots", IdArray)))
    .where(_event.occurred_at > param("since", Timestamp))
    .group_by(_event.user_id),
    tuple,
    replan=True,
)

LatestEventTimes = dict[int, datetime]
"""By tenant, the time of its latest event. Any event committed later has a later time."""


async def read_heads(session: Session, tenants: Reach) -> LatestEventTimes:
    if tenants.span:
        rows = await session.fetch(_HEADS_IN_SPAN, low=tenants.span[0], high=tenants.span[1])
    else:
        rows = await session.fetch(_HEADS, tenant_ids=list(tenants.whole))
    return {tenant_id: head for tenant_id, head in rows if head is not None}


class Subscriber:
    """How far one subscriber has read in each tenant's log. It holds no events."""

    def __init__(self, feed: "EventFeed") -> None:
        self.feed = feed
        self.tenants = Reach()
        self.user_id: int | None = None
        self.read_up_to: LatestEventTimes = {}
        self.started_at: datetime | None = None
        self._must_check_rights = False
        self._woken = asyncio.Event()

    async def start(self, session: Session, tenants: Reach, user_id: int | None) -> None:
        ((now,),) = await session.fetch(_NOW)
        self.read_up_to = await read_heads(session, tenants)
        self.tenants, self.user_id, self.started_at = tenants, user_id, now

    def position(self, tenant_id: int) -> datetime:
        assert self.started_at is not None
        return self.read_up_to.get(tenant_id, self.started_at)

    async def wait_for_events(self) -> LatestEventTimes:
        """Waits for tenants with unread events. An empty answer means: check the rights again."""
        with suppress(TimeoutError):
            async with asyncio.timeout(RECHECK_SECONDS * random.uniform(0.7, 1)):
                while not (self._must_check_rights or self._unread()):
                    self._woken.clear()
                    await self._woken.wait()
        self._must_check_rights = False
        return self._unread()

    def notify(self, moved: set[int], user_ids: set[int | None]) -> None:
        """Wakes the subscriber if they are affected.

        None among `user_ids` stands for a change to staff, global roles or a product.
        """
        self._must_check_rights |= None in user_ids or self.user_id in user_ids
        has_moved = moved and (self.tenants.span or not self.tenants.whole.isdisjoint(moved))
        if has_moved or self._must_check_rights:
            self._woken.set()

    def _unread(self) -> LatestEventTimes:
        heads, tenants = self.feed.heads, self.tenants
        watched = filter(tenants.touches, heads) if tenants.span else tenants.whole
        return {t: heads[t] for t in watched if t in heads and heads[t] > self.position(t)}


class EventFeed:
    def __init__(self, database: Database) -> None:
        self.subscribers: set[Subscriber] = set()
        self.heads: Mapping[int, datetime] = {}
        # One event can wake a thousand subscribers, who must leave most of the pool to requests.
        self.connections = asyncio.Semaphore(max(1, database.pool.get_max_size() // 3))
        self._database = database
        self._above_since: datetime | None = None
        self.polling = asyncio.create_task(self._keep_polling(), context=contextvars.Context())

    async def _keep_polling(self) -> None:
        for count in itertools.count():
            await asyncio.sleep(POLL_SECONDS)
            try:
                await self._poll(sweep=count % _POLLS_PER_SWEEP == 0)
            except Exception as error:
                is_fault = not isinstance(error, UNAVAILABLE)
                _log.warning("Polling for events failed: %r", error, exc_info=is_fault)
                await asyncio.sleep(2)

    async def _poll(self, *, sweep: bool) -> None:
        subscribers = [subscriber for subscriber in self.subscribers if subscriber.started_at]
        if not subscribers:
            return
        tenant_ids = {
            tenant_id for subscriber in subscribers for tenant_id in subscriber.tenants.whole
        }
        spans = {
            subscriber.tenants.span[0] for subscriber in subscribers if subscriber.tenants.span
        }
        slots = {PLATFORM, *(product_slot(product_of(each)) for each in tenant_ids | spans)}
        since = self._above_since or min(
            filter(None, (subscriber.started_at for subscriber in subscribers))
        )
        tenants = Reach(span=tenant_ids_of(None)) if spans and sweep else Reach(tenant_ids)
        async with read_across_tenants(self._database) as session:
            heads = await read_heads(session, tenants)
            rows = await session.fetch(_ABOVE_TENANTS, slots=list(slots), since=since)
        above: dict[int | None, datetime] = dict(rows)
        moved = {each for each, head in heads.items() if self.heads.get(each) != head}
        self.heads = {**self.heads, **heads} if spans else heads
        self._above_since = max(above.values(), default=since)
        if moved or above:
            user_ids = set(above)
            for subscriber in self.subscribers:
                subscriber.notify(moved, user_ids)


_feeds: dict[Database, EventFeed] = {}


@contextmanager
def subscribing(database: Database) -> Iterator[Subscriber]:
    """Adds a subscriber to the feed, which polls only while it has any."""
    if database not in _feeds:
        _feeds[database] = EventFeed(database)
    feed = _feeds[database]
    feed.subscribers.add(subscriber := Subscriber(feed))
    try:
        yield subscriber
    finally:
        feed.subscribers.remove(subscriber)
        if not feed.subscribers:
            _feeds.pop(database).polling.cancel()
