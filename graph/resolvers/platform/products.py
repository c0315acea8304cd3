"""Reading products."""

from db.statement import param
from db.tables.platform import ProductRow, products
from graph import ids
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.listing import NOWHERE, BoundListing, Listing, Order, table_source
from graph.resolvers.records import platform_record

_PRODUCTS = table_source(products, ProductRow)
_ALL = Listing(_PRODUCTS, Order(("slug",)), NOWHERE)
_IS_OWN = products.c.id == param("product_id")


def of_record(context: Context, product_id: int | None) -> MaybeFuture[ProductRow | None]:
    return None if product_id is None else platform_record(context, _PRODUCTS, product_id)


def find(context: Context, given_id: str) -> MaybeFuture[ProductRow | None]:
    product_id = ids.PRODUCT.parse(given_id)
    if product_id is None or not context.viewer.sees_product(product_id):
        return None
    return of_record(context, product_id)


def listed(context: Context) -> BoundListing:
    own = context.viewer.require_staff().product_id
    return BoundListing(_ALL if own is None else _ALL.where(_IS_OWN, product_id=own))
