"""A tenant's settings and billing, as Python sees them."""

from typing import Any, NamedTuple


class TenantStateRow(NamedTuple):
    tenant_id: int
    signup: dict[str, Any]
    custom: dict[str, Any]
    plan: str | None
    billing_email: str | None
    seat_limit: int | None
