"""Reading webhooks and their delivery logs. Both belong to the whole tenant."""

from sqlalchemy import Text, any_
from sqlalchemy.dialects.postgresql import ARRAY

from db.statement import param
from db.tables.audit import AuditEventRow
from db.tables.webhooks import DeliveryRow, WebhookRow, webhook_deliveries, webhooks
from graph import ids
from graph.auth.access.catalog import Permission
from graph.auth.viewer import Viewer
from graph.enums import ActorKind, Sensitivity
from graph.resolvers.audit import log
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
from graph.resolvers.records import permitted_record, record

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
    readable = _readable_sensitivities(context.viewer, webhook)
    return BoundListing(
        listing.where(_IS_READABLE, readable=readable), (webhook.tenant_id, webhook.id)
    )


def find(context: Context, given_id: str) -> MaybeFuture[WebhookRow | None]:
    key = ids.WEBHOOK.parse(given_id)
    return permitted_record(
        context, _WEBHOOKS, context.viewer.reach(), key, Permission.INTEGRATIONS_VIEW
    )


def find_delivery(context: Context, given_id: str) -> MaybeFuture[DeliveryRow | None]:
    viewer, key = context.viewer, ids.WEBHOOK_DELIVERY.parse(given_id)

    def permitted(row: DeliveryRow | None) -> DeliveryRow | None:
        if row is None:
            return None
        viewer.access(row.tenant_id).require(Permission.INTEGRATIONS_VIEW)
        return row if row.sensitivity in _readable_sensitivities(viewer, row) else None

    return then(record(context, _DELIVERIES, viewer.reach(), key), permitted)


def _readable_sensitivities(viewer: Viewer, row: WebhookRow | DeliveryRow) -> tuple[str, ...]:
    """Whoever sees a log reaches the whole tenant, so an event's place decides nothing."""
    event = AuditEventRow(
        row.tenant_id, 0, None, None, "", "", row.created_at, ActorKind.SYSTEM, None, None, {}
    )
    return tuple(
        each for each in Sensitivity if log.may_read(viewer, event._replace(sensitivity=each))
    )
