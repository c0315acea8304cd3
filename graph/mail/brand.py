"""The look of a product's mail and public pages."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import select

from db.connection.session import Session
from db.statement import one_of
from db.tables.platform import products

_COLOR = re.compile("#(?:[0-9a-fA-F]{3}){1,2}")
_LOGO_URL = re.compile(r"https?://\S+")


class Brand(NamedTuple):
    name: str
    logo_url: str | None
    color: str | None


async def brands_of(session: Session, product_ids: Collection[int]) -> dict[int, Brand]:
    query = select(products.c.id, products.c.name, products.c.brand)
    rows = await session.run(query.where(one_of(products.c.id, product_ids)))
    return {product_id: _brand(name, stored) for product_id, name, stored in rows}


def _brand(product_name: str, stored: dict[str, Any]) -> Brand:
    """A brand is free JSON, so a value that is not safe in a page or a style is left out."""
    texts = {key: value for key, value in stored.items() if isinstance(value, str)}
    logo_url, color = texts.get("logoUrl", ""), texts.get("color", "")
    return Brand(
        texts.get("name", "").strip() or product_name,
        logo_url if _LOGO_URL.fullmatch(logo_url) else None,
        color if _COLOR.fullmatch(color) else None,
    )
