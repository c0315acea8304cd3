"""Where in a tenant a permission is asked for."""

from enum import Enum
from typing import Final

from db.rows import OrganizationRow

Place = int | None
"""An organization's id, or TENANT_WIDE."""

TENANT_WIDE: Final = None
"""The place of what belongs to the tenant as a whole, or sits in no organization."""


class Anywhere(Enum):
    ANYWHERE = "ANYWHERE"


ANYWHERE: Final = Anywhere.ANYWHERE
"""Asks for no particular place. For lists, whose SQL then keeps to the places that are allowed."""


def place_of(record: object) -> Place:
    """A record that names no organization is tenant-wide, which takes the widest reach."""
    if isinstance(record, OrganizationRow):
        return record.id
    place: Place = getattr(record, "organization_id", TENANT_WIDE)
    return place
