"""Adding, changing and removing members."""

import strawberry

from graph.actions.members import add_member
from graph.auth.tenant_context import Tenancy
from graph.enums import Level
from graph.schema import refs
from graph.schema.declare import attribute, optional
from graph.schema.mutations import Out, mutation


@strawberry.input(description="Whom to add, and as what.")
class MemberAddInput:
    tenant_id: strawberry.ID | None = optional("The tenant. The request's if left out.")
    email: str = attribute("Their address.")
    name: str = attribute("Their name in this tenant.")
    organization_id: strawberry.ID | None = optional(
        "Where they sit. Left out: the tenant's default place, or the caller's own. Null: nowhere."
    )
    level: Level | None = optional("How far they reach.", Level.MEMBER)
    role_id: strawberry.ID | None = optional("Left out: `member` for MEMBER, else `admin`.")
    manager_id: strawberry.ID | None = optional(
        "Whom they report to. Left out: the organization's earliest admin. Null: nobody."
    )


@strawberry.type
class Mutations:
    member_add = mutation(
        "Makes someone a member at once, with no invitation. Takes `members.create`.",
        add_member,
        MemberAddInput,
        Tenancy.BOUND,
        member=Out(refs.Member, "The new member."),
    )
