"""Who did something, named only if the viewer can see them."""

from typing import NamedTuple

from db.tables.clients import ApiClientRow, api_clients
from graph.enums import ActorKind
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import table_source
from graph.resolvers.members.members import MEMBERS
from graph.resolvers.platform import staff
from graph.resolvers.records import record

API_CLIENTS = table_source(api_clients, ApiClientRow, api_clients.c.organization_id)


class ActorRef(NamedTuple):
    """`id` is a user's or an API client's, and `tenant_id` is where they acted."""

    tenant_id: int
    kind: str
    id: int | None


def name_of(context: Context, actor: ActorRef) -> MaybeFuture[str | None]:
    if actor.id is None:
        return None
    key, reach = (actor.tenant_id, actor.id), context.viewer.reach()
    if actor.kind == ActorKind.API_CLIENT:
        return then(record(context, API_CLIENTS, reach, key), lambda row: row.name if row else None)

    def as_user() -> MaybeFuture[str | None]:
        return then(staff.visible_user(context, actor.id), lambda row: row.name if row else None)

    member = record(context, MEMBERS, reach, key, "user_id")
    return then(member, lambda row: row.name if row else as_user())
