"""Reading webhooks and their delivery logs. Both belong to the whole tenant."""

from sqlalchemy import Text, any_
from sqlalchemy.dialects.postgresql import ARRAY

from db.statement import param
from db.tables.webhooks import DeliveryRow, WebhookRow, webhook_deliveries, webhooks
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.access.places import TENANT_WIDE
from graph.auth.policies.audit import readable_sensitivities
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import (
    BoundListing,
    Listing,
    Order,
    of_tenant,
    pointing_at,
    table_source,
)
from graph.resolvers.records import authorized_record

_WEBHOOKS = table_source(webhooks, WebhookRow)
_DELIVERIES = table_source(webhook_deliveries, DeliveryRow)
_OF_TENANT = of_tenant(webhooks)
_OF_WEBHOOK = pointing_at(webhook_deliveries, "webhook_id")
_OLDEST_FIRST = Order(("created_at", "id"))
_NEWEST_FIRST = Order(("created_at", "id"), descending=True)
_IS_READABLE = webhook_deliveries.c.sensitivity == any_(param("readable", ARRAY(Text)))


def of_a_tenant(context: Context, tenant_id: int) -> BoundListing:
    reach = context.viewer.reach(Permission.INTEGRATIONS_VIEW)
    return BoundListing(Listing(_WEBHOOKS, _OLDEST_FIRST, reach, _OF_TENANT), (tenant_id,))


def deliveries(context: Context, webhook: WebhookRow) -> BoundListing:
    listing = Listing(
        _DELIVERIES, _NEWEST_FIRST, context.viewer.reach(Permission.INTEGRATIONS_VIEW), _OF_WEBHOOK
    )
    readable = readable_sensitivities(context.viewer, webhook.tenant_id, TENANT_WIDE)
    return BoundListing(
        listing.where(_IS_READABLE, readable=readable), (webhook.tenant_id, webhook.id)
    )


def find(context: Context, given_id: str) -> MaybeFuture[WebhookRow | None]:
    key = ids.WEBHOOK.parse(given_id)
    return authorized_record(context, _WEBHOOKS, key, Permission.INTEGRATIONS_VIEW)


def find_delivery(context: Context, given_id: str) -> MaybeFuture[DeliveryRow | None]:
    """Whoever sees a delivery reaches the whole tenant, so its event's place decides nothing."""

    def if_readable(row: DeliveryRow | None) -> DeliveryRow | None:
        if row is None:
            return None
        readable = readable_sensitivities(context.viewer, row.tenant_id, TENANT_WIDE)
        return row if row.sensitivity in readable else None

    key = ids.WEBHOOK_DELIVERY.parse(given_id)
    return then(
        authorized_record(context, _DELIVERIES, key, Permission.INTEGRATIONS_VIEW), if_readable
    )
