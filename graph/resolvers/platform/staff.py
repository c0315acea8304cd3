"""Reading staff, and the users behind them."""

from db.statement import param
from db.tables.platform import StaffRow, UserRow, staff, users
from graph import ids
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import NOWHERE, BoundListing, Listing, Order, table_source
from graph.resolvers.records import platform_record

_STAFF = table_source(staff, StaffRow)
_USERS = table_source(users, UserRow)
_ALL = Listing(_STAFF, Order(("level", "created_at", "user_id")), NOWHERE)
_OF_PRODUCT = staff.c.product_id == param("product_id")


def by_user(context: Context, user_id: int | None) -> MaybeFuture[StaffRow | None]:
    """The staff record of a user, if the viewer may see it.

    A product's staff see only each other.
    """
    rights = context.viewer.staff
    if rights is None or user_id is None:
        return None
    return then(
        platform_record(context, _STAFF, user_id, "user_id"),
        lambda row: row if row and rights.product_id in (None, row.product_id) else None,
    )


def find(context: Context, given_id: str) -> MaybeFuture[StaffRow | None]:
    return by_user(context, ids.STAFF.parse(given_id))


def user_of(context: Context, row: StaffRow | None) -> MaybeFuture[UserRow | None]:
    return None if row is None else platform_record(context, _USERS, row.user_id)


def visible_user(context: Context, user_id: int | None) -> MaybeFuture[UserRow | None]:
    own = context.viewer.user
    if own is not None and own.id == user_id:
        return own
    return then(by_user(context, user_id), lambda row: user_of(context, row))


def find_user(context: Context, given_id: str) -> MaybeFuture[UserRow | None]:
    return visible_user(context, ids.USER.parse(given_id))


def listed(context: Context) -> BoundListing:
    own = context.viewer.require_staff().product_id
    return BoundListing(_ALL if own is None else _ALL.where(_OF_PRODUCT, product_id=own))
