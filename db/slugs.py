"""Finds a tenant by its slug."""

from sqlalchemy import Text, select

from db.connection.session import Session
from db.statement import Statement, param
from db.tables.directory import tenants

_ID_OF_SLUG = Statement(
    select(tenants.c.id).where(
        tenants.c.slug == param("slug", Text), tenants.c.deleted_at.is_(None)
    ),
    tuple,
)


async def tenant_id_of_slug(session: Session, slug: str) -> int | None:
    """Among the live tenants that the session's filter lets through. `slug` has been folded."""
    rows = await session.fetch(_ID_OF_SLUG, slug=slug)
    return rows[0][0] if rows else None
