"""The arguments that lists of members share."""

from typing import Annotated

import strawberry

from graph.enums import Level, MemberStatus
from graph.resolvers.members import members
from graph.resolvers.members.members import Extent, MemberOrder
from graph.schema.declare import about, optional


@strawberry.input(description="Which members to list. All that is given must hold.")
class MemberFilter:
    search: str | None = optional("Text that the name or the address contains.")
    levels: list[Level] | None = optional("Only these levels.")
    statuses: list[MemberStatus] | None = optional("Only these statuses. ACTIVE if left out.")
    tenant_id: strawberry.ID | None = optional("Only this tenant.")
    organization_id: strawberry.ID | None = optional("Only this organization.")
    within: Extent | None = optional("How much of `organizationId` counts.", Extent.SUBTREE)
    role_id: strawberry.ID | None = optional("Only those who hold this role.")


Filter = Annotated[MemberFilter | None, about("Which members. The active ones if left out.")]
OrderBy = Annotated[MemberOrder | None, about("The order.")]


def read_filter(given: MemberFilter | None) -> members.MemberFilter | None:
    if not given:
        return None
    values = (getattr(given, name) for name in members.MemberFilter._fields)
    return members.MemberFilter(*(None if value is strawberry.UNSET else value for value in values))
