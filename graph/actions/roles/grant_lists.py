"""Checks the lists of names and globs that roles and members are given."""

from collections.abc import Collection, Sequence

from sqlalchemy import select

from db.tables.platform import product_permissions
from graph.actions.change import PlatformChange, TenantChange
from graph.actions.edits import require_few
from graph.auth.access.catalog import ADMIN_PERMISSIONS, TENANT_PERMISSIONS, is_staff_only
from graph.errors import invalid
from graph.settings import Settings
from graph.text import clean_text


async def tenant_grants(change: TenantChange, given: Sequence[str], field: str) -> list[str]:
    defined = await change.session.run(
        select(product_permissions.c.name).where(
            product_permissions.c.product_id == change.tenant.product_id
        )
    )
    known = [*TENANT_PERMISSIONS, *(name for (name,) in defined)]
    return _checked(change.settings, given, known, field)


async def global_grants(change: PlatformChange, given: Sequence[str], field: str) -> list[str]:
    defined = await change.session.run(select(product_permissions.c.name).distinct())
    known = [*TENANT_PERMISSIONS, *ADMIN_PERMISSIONS, *(name for (name,) in defined)]
    return _checked(change.settings, given, known, field)


def _checked(
    settings: Settings, given: Sequence[str], known: Collection[str], field: str
) -> list[str]:
    """Refuses a grant that matches no permission. Returns the grants in order, each once."""
    require_few(settings.max_bulk_rows, given, field)
    meaningful = {"*", *known}
    for name in known:
        meaningful.update(f"{name[:end]}.*" for end, letter in enumerate(name) if letter == ".")
    grants = [clean_text(grant, field, settings.max_text_length) for grant in given]
    for grant in grants:
        if grant not in meaningful:
            hint = " Only staff hold `admin.*`." if is_staff_only(grant) else ""
            raise invalid(f"The grant {grant} matches no known permission.{hint}", field)
    return list(dict.fromkeys(grants))
