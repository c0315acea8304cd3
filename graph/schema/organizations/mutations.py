"""Creating, changing, moving and deleting organizations."""

import strawberry

from graph.actions.organizations.editing import create_organization, update_organization
from graph.actions.organizations.moving import move_organization
from graph.actions.organizations.removal import delete_organization
from graph.auth.tenant_context import Tenancy
from graph.schema import refs
from graph.schema.declare import attribute, optional
from graph.schema.mutations import Out, mutation

_CODE = "Unique in the tenant, whatever its letter case."
_TYPE = "A free label, such as `department`."
_SEEN = "Empty without `members.view`."


@strawberry.input(description="The organization to create, and where.")
class OrganizationCreateInput:
    tenant_id: strawberry.ID | None = optional("The tenant. The request's if left out.")
    parent_id: strawberry.ID | None = optional("The one above it. Null or left out: a new root.")
    code: str = attribute(_CODE)
    name: str = attribute("The name to show.")
    type: str | None = optional(_TYPE)
    org_level: int | None = optional("A free number.")
    adopt_child_ids: list[strawberry.ID] | None = optional(
        "Children of the same parent that go below the new one. Takes `organizations.edit`."
    )


@strawberry.input(description="What to change about an organization. What is left out stays.")
class OrganizationUpdateInput:
    id: strawberry.ID = attribute("The organization.")
    code: str | None = optional(_CODE)
    name: str | None = optional("The name to show.")
    type: str | None = optional(_TYPE)
    org_level: int | None = optional("A free number.")
    active: bool | None = optional("False: it stays visible, and takes nobody and nothing new.")


@strawberry.input(description="Which organization to move, and where to.")
class OrganizationMoveInput:
    id: strawberry.ID = attribute("The organization. All that lies below it goes along.")
    parent_id: strawberry.ID | None = optional("Its new parent. Null or left out: none.")
    dry_run: bool | None = optional("True checks and previews the move, and leaves it.", False)


@strawberry.input(description="Which organization to delete.")
class OrganizationDeleteInput:
    id: strawberry.ID = attribute("The organization.")
    confirm: str = attribute("Its code.")
    move_contents_to_id: strawberry.ID | None = optional(
        "Where its children and members go. Takes `members.edit`, and `organizations.edit` "
        "for children that go anywhere but to its parent."
    )


@strawberry.type
class OrganizationMutations:
    organization_create = mutation(
        "Adds an organization to a tenant's tree. Takes `organizations.create`.",
        create_organization,
        OrganizationCreateInput,
        Tenancy.BOUND,
        organization=Out(refs.Organization, "The new organization."),
    )
    organization_update = mutation(
        "Changes an organization where it stands. Takes `organizations.edit`.",
        update_organization,
        OrganizationUpdateInput,
        Tenancy.WIDE,
        organization=Out(refs.Organization, "The organization as it is now."),
    )
    organization_move = mutation(
        "Gives an organization another parent. Takes `organizations.edit`.",
        move_organization,
        OrganizationMoveInput,
        Tenancy.WIDE,
        organization=Out(refs.Organization, "The organization as it is now."),
        gaining_access=Out(refs.list_of(refs.Member), f"Who reaches it only afterwards. {_SEEN}"),
        losing_access=Out(refs.list_of(refs.Member), f"Who reaches it only before. {_SEEN}"),
    )
    organization_delete = mutation(
        "Deletes an organization, and revokes its API clients. Takes `organizations.delete`.",
        delete_organization,
        OrganizationDeleteInput,
        Tenancy.WIDE,
        deleted_id=Out(strawberry.ID, "The id that it had."),
    )
