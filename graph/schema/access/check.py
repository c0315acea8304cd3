"""Asking whether something is allowed."""

from typing import Annotated

import strawberry

from graph.auth.access.access import DecisionReason
from graph.auth.permissions import SignedIn
from graph.auth.tenant_context import Tenancy
from graph.resolvers.access.check import CheckRequest, decide_all
from graph.resolvers.access.check import Decision as DecisionRow
from graph.schema.declare import Info, about, attribute, enum, field, optional
from graph.schema.mutations import given

enum(
    DecisionReason,
    "Why something is allowed, or is not.",
    OWNER="Allowed: an owner holds every permission of the tenant.",
    ROLE="Allowed by their role.",
    DIRECT_GRANT="Allowed by a grant beside their role.",
    STAFF="Allowed by their global role as staff.",
    NO_PERMISSION="The permission is not held, or does not exist.",
    OUT_OF_REACH="The organization or member is out of reach, or does not exist.",
    NOT_A_MEMBER="They have no active membership there, or the tenant does not exist.",
    TENANT_SUSPENDED="The tenant that they belong to is suspended.",
)


@strawberry.input(description="One question for `check`.")
class CheckInput:
    permission: str = attribute("A permission's name, such as `projects.edit`.")
    tenant_id: strawberry.ID | None = optional("The tenant. The request's if left out.")
    organization_id: strawberry.ID | None = optional(
        "Where it would be used. Left out, only the permission is asked about."
    )
    member_id: strawberry.ID | None = optional(
        "Ask about this member and not the viewer. Takes `members.view`, but for one's own."
    )


@strawberry.type(description="The answer to one question.")
class Decision:
    allowed: bool = attribute("Whether it is allowed.")
    reason: DecisionReason = attribute("Why, for programs.")
    explanation: str = attribute("Why, for people.")


@strawberry.type
class CheckQueries:
    @field(
        list[Decision] | None,
        "A decision for each question, in their order.",
        SignedIn,
        tenancy=Tenancy.BOUND,
    )
    @staticmethod
    async def check(
        info: Info, inputs: Annotated[list[CheckInput], about("The questions.")]
    ) -> list[DecisionRow]:
        return await decide_all(info.context, [CheckRequest(**each) for each in given(inputs)])
