"""Reading API clients."""

from db.tables.clients import ApiClientRow, api_clients
from graph import ids
from graph.auth.access.catalog import Permission
from graph.resolvers.audit.actors import API_CLIENTS
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.listing import BoundListing, Listing, Order, of_tenant
from graph.resolvers.records import authorized_record, related_record

_IN_TENANT = of_tenant(api_clients)
_OLDEST_FIRST = Order(("created_at", "id"))


def own(context: Context) -> MaybeFuture[ApiClientRow | None]:
    key = context.viewer.client_key
    return None if key is None else related_record(context, API_CLIENTS, key)


def find(context: Context, given_id: str) -> MaybeFuture[ApiClientRow | None]:
    key, viewer = ids.API_CLIENT.parse(given_id), context.viewer
    if key == viewer.client_key:
        return own(context)

    return authorized_record(context, API_CLIENTS, key, Permission.INTEGRATIONS_VIEW)


def in_tenant(context: Context, tenant_id: int) -> BoundListing:
    listing = Listing(
        API_CLIENTS, _OLDEST_FIRST, context.viewer.reach(Permission.INTEGRATIONS_VIEW), _IN_TENANT
    )
    return BoundListing(listing, (tenant_id,))
