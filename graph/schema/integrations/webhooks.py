"""Webhooks and their delivery logs."""

from datetime import datetime

import strawberry

from db.tables.webhooks import DeliveryRow, WebhookRow
from graph import ids
from graph.actions.integrations.webhooks import (
    create_webhook,
    delete_webhook,
    redeliver,
    update_webhook,
)
from graph.auth.tenant_context import Tenancy
from graph.resolvers.integrations import webhooks
from graph.resolvers.listing import BoundListing
from graph.schema import refs
from graph.schema.connections import connection
from graph.schema.declare import Info, attribute, enum, field, optional
from graph.schema.mutations import Out, mutation
from graph.schema.node import Node, node_type
from graph.webhooks import DeliveryStatus

_Delivery = refs.lazy("integrations.webhooks", "WebhookDelivery")
_URL = "The address that events are posted to."
_ACTIONS = "Which audit events to send: names, or globs such as `member.*` and `*`."
_TAKES = "Takes `integrations.manage` and reach over the whole tenant."

enum(
    DeliveryStatus,
    "Where a delivery stands.",
    PENDING="Waiting for its first attempt, or for a retry.",
    DELIVERED="The receiver answered with a 2xx status.",
    FAILED="Given up, or withheld. `failure` says why.",
)


@node_type("Posts a tenant's audit events to an address.", WebhookRow, ids.WEBHOOK, webhooks.find)
class Webhook(Node):
    url: str = attribute(_URL)
    actions: list[str] = attribute(_ACTIONS)
    active: bool = attribute("False while it is switched off: nothing is queued or sent.")
    created_at: datetime = attribute("When it was created.")

    @connection(
        _Delivery,
        "Its log, the newest first: only deliveries of events that the viewer may read.",
        nullable=False,
    )
    @staticmethod
    def deliveries(root: WebhookRow, info: Info) -> BoundListing:
        return webhooks.deliveries(info.context, root)


@node_type(
    "One event on its way to one webhook. Its id is the request's `webhook-id`.",
    DeliveryRow,
    ids.WEBHOOK_DELIVERY,
    webhooks.find_delivery,
)
class WebhookDelivery(Node):
    action: str = attribute("The event's action.")
    status: DeliveryStatus = attribute("Where it stands.")
    attempts: int = attribute("How often sending it has been tried.")
    response_status: int | None = attribute("The HTTP status of the last attempt, if one came.")
    failure: str | None = attribute("Why the last attempt failed, or why none was made.")
    next_attempt_at: datetime | None = attribute("When it is due, while it is pending.")
    created_at: datetime = attribute("When its event happened.")

    @field(strawberry.ID, "The id of its audit event.")
    @staticmethod
    def event_id(root: DeliveryRow) -> str:
        return ids.AUDIT_EVENT.format(root.tenant_id, root.event_id)


@strawberry.input(description="Where to send which events.")
class WebhookCreateInput:
    tenant_id: strawberry.ID | None = optional("The tenant. The request's if left out.")
    url: str = attribute(_URL)
    actions: list[str] = attribute(_ACTIONS)


@strawberry.input(description="What to change. What is left out stays.")
class WebhookUpdateInput:
    id: strawberry.ID = attribute("The webhook.")
    url: str | None = optional(_URL)
    actions: list[str] | None = optional(_ACTIONS)
    active: bool | None = optional("Switches it on or off.")


@strawberry.input(description="Which webhook to delete.")
class WebhookDeleteInput:
    id: strawberry.ID = attribute("The webhook.")


@strawberry.input(description="What to send again.")
class WebhookRedeliverInput:
    delivery_id: strawberry.ID = attribute("The delivery.")


@strawberry.type
class WebhookMutations:
    webhook_create = mutation(
        f"Adds a webhook, which sends only what the caller may read at the time. {_TAKES}",
        create_webhook,
        WebhookCreateInput,
        Tenancy.BOUND,
        webhook=Out(refs.Webhook, "The new webhook."),
        secret=Out(str, "The secret that signs its requests. It is shown only here."),
    )
    webhook_update = mutation(
        f"Changes a webhook. With `url` or `actions`, it takes on the caller's rights. {_TAKES}",
        update_webhook,
        WebhookUpdateInput,
        Tenancy.WIDE,
        webhook=Out(refs.Webhook, "The webhook as it is now."),
    )
    webhook_delete = mutation(
        f"Deletes a webhook, with its log and all that it has yet to send. {_TAKES}",
        delete_webhook,
        WebhookDeleteInput,
        Tenancy.WIDE,
        deleted_id=Out(strawberry.ID, "The id that it had."),
    )
    webhook_redeliver = mutation(
        f"Sends a delivery again now, under the same id and with its retries anew. {_TAKES}"
        " The caller must also be allowed to read its event.",
        redeliver,
        WebhookRedeliverInput,
        Tenancy.WIDE,
        delivery=Out(_Delivery, "The delivery, pending again."),
    )
