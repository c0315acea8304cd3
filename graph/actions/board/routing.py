"""Routes an inquiry up to the first place that has a handler other than its asker."""

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import or_, select

from db.statement import one_of
from db.tables.board import Tier
from db.tables.directory import members, roles
from db.tables.platform import global_roles, staff
from graph.actions.change import TenantChange
from graph.actions.lookups import self_and_ancestors
from graph.auth.access.catalog import Permission
from graph.auth.access.scope import top_of_reach
from graph.enums import Level, MemberStatus

_HANDLING_GRANTS = ["*", "board.*", Permission.BOARD_HANDLE]
_HANDLING_GLOBAL_ROLES = select(global_roles.c.id).where(
    global_roles.c.active, global_roles.c.grants.overlap(_HANDLING_GRANTS)
)


class Desk(NamedTuple):
    """A place that handles inquiries: an organization, the tenant, the product or the platform."""

    tier: str
    organization_id: int | None = None


TENANT_DESK = Desk(Tier.TENANT)
PRODUCT_DESK = Desk(Tier.PRODUCT)
PLATFORM_DESK = Desk(Tier.PLATFORM)


class Route(NamedTuple):
    """The desks from the lowest up, and the users who handle inquiries at each.

    API clients do not count: every tenant starts with some, whether or not anyone reads them.
    """

    desks: list[Desk]
    handlers: dict[Desk, set[int]]

    def above(self, desk: Desk) -> "Route":
        return self._replace(desks=self.desks[self.desks.index(desk) + 1 :])

    def first_desk(self, asker_id: int | None) -> Desk:
        """The lowest desk with a handler other than the asker, or else the platform."""
        staffed = (desk for desk in self.desks if self.handlers[desk] - {asker_id})
        return next(staffed, PLATFORM_DESK)


async def route_from(change: TenantChange, organization_id: int | None) -> Route:
    line = await self_and_ancestors(change, organization_id)
    handlers: dict[Desk, set[int]] = defaultdict(set)
    for user_id, level, seat_id in await _handling_members(change, line):
        handlers[Desk(Tier.ORGANIZATION, seat_id)].add(user_id)
        if top_of_reach(level, seat_id) is None:
            handlers[TENANT_DESK].add(user_id)
    product_staff = select(staff.c.user_id).where(
        staff.c.product_id == change.tenant.product_id, staff.c.role_id.in_(_HANDLING_GLOBAL_ROLES)
    )
    handlers[PRODUCT_DESK] = {row[0] for row in await change.session.run(product_staff)}
    desks = [Desk(Tier.ORGANIZATION, each) for each in line]
    return Route([*desks, TENANT_DESK, PRODUCT_DESK, PLATFORM_DESK], handlers)


async def _handling_members(
    change: TenantChange, line: list[int]
) -> list[tuple[int, int, int | None]]:
    """The handlers who sit in one of these organizations, or reach the whole tenant."""
    member = members.c
    own_roles = select(roles.c.id).where(
        roles.c.tenant_id == change.tenant.id,
        roles.c.active,
        roles.c.grants.overlap(_HANDLING_GRANTS),
    )
    query = select(member.user_id, member.level, member.organization_id).where(
        member.tenant_id == change.tenant.id,
        member.status == MemberStatus.ACTIVE,
        or_(
            one_of(member.organization_id, line),
            member.organization_id.is_(None),
            member.level == Level.TENANT_ADMIN,
        ),
        or_(
            member.role_id.in_(own_roles),
            member.global_role_id.in_(_HANDLING_GLOBAL_ROLES),
            member.direct_grants.overlap(_HANDLING_GRANTS),
        ),
    )
    return await change.session.run(query)
