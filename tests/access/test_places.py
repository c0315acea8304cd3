"""A permission holds only at the places in reach, and a guard is asked about every object."""

from types import SimpleNamespace

import pytest
import strawberry

from db.rows import OrganizationRow
from graph.auth.access.access import Access
from graph.auth.access.catalog import Permission
from graph.auth.access.forest import Forest
from graph.auth.access.places import ANYWHERE, TENANT_WIDE
from graph.auth.access.scope import NOTHING, WHOLE_TENANT, Subtree
from graph.auth.permissions import Guard, needs
from graph.auth.viewer import Viewer
from graph.engine import Executor, Limits
from graph.enums import ActorKind, Level
from graph.errors import Refused, forbidden

TENANT, HQ, EUROPE, BERLIN, AMERICAS = 7, 1, 2, 3, 4
TREE = {HQ: None, EUROPE: HQ, BERLIN: EUROPE, AMERICAS: HQ}
IN_EUROPE = Subtree(EUROPE, Forest(TREE.items()))
VIEW = Permission.MEMBERS_VIEW


def access_to(scope):
    return Access(TENANT, Level.ORGANIZATION_ADMIN, scope, ("members.view",))


@pytest.mark.parametrize(
    ("scope", "held_at"),
    [
        (WHOLE_TENANT, {*TREE, TENANT_WIDE, ANYWHERE}),
        (IN_EUROPE, {EUROPE, BERLIN, ANYWHERE}),
        (NOTHING, set()),
    ],
)
def test_a_permission_holds_where_it_is_granted_and_the_place_is_in_reach(scope, held_at):
    access, places = access_to(scope), {*TREE, TENANT_WIDE, ANYWHERE}

    assert {at for at in places if access.holds(VIEW, at)} == held_at
    assert {at for at in places if access.holds(Permission.MEMBERS_EDIT, at)} == set()


@pytest.mark.parametrize(
    ("permission", "at", "message", "field"),
    [
        (VIEW, AMERICAS, "This takes the permission members.view.", None),
        (VIEW, TENANT_WIDE, "This takes reach over the whole tenant.", "parentId"),
        (Permission.MEMBERS_EDIT, TENANT_WIDE, "This takes the permission members.edit.", None),
    ],
)
def test_a_refusal_names_what_is_lacking(permission, at, message, field):
    with pytest.raises(Refused) as refusal:
        access_to(IN_EUROPE).require(permission, at, "parentId")

    assert (refusal.value.message, refusal.value.field) == (message, field)


def refuse_berlin(self, viewer, source):
    if source.id == BERLIN:
        raise forbidden("Not Berlin.")


class NotBerlin(Guard):
    check = refuse_berlin


class OneKeyForAll(Guard):
    def check(self, viewer, source):
        pass

    def batch_key(self, source):
        return None


class NotBerlinUnderOneKey(OneKeyForAll):
    check = refuse_berlin


class NotBerlinWithThePermission(needs(VIEW)):
    check = refuse_berlin


class NotBerlinSetLater(needs(VIEW)):
    pass


NotBerlinSetLater.check = refuse_berlin


class OneKeyThenSuper(Guard):
    def check(self, viewer, source):
        super().check(viewer, source)

    def batch_key(self, source):
        return None


class NotBerlinThroughSuper(OneKeyThenSuper, NotBerlin):
    pass


async def shown_under(guard, organization_ids):
    """The organizations on which a field with this guard resolves, for the admin of Europe."""
    blank = OrganizationRow(*[None] * len(OrganizationRow._fields))
    rows = [blank._replace(tenant_id=TENANT, id=each) for each in organization_ids]

    @strawberry.type
    class Organization:
        id: int | None = strawberry.field(permission_classes=[guard])

    @strawberry.type
    class Query:
        @strawberry.field
        def organizations(self) -> list[Organization]:
            return rows

    viewer = Viewer(ActorKind.USER, accesses={TENANT: access_to(IN_EUROPE)})
    operation = Executor(strawberry.Schema(Query), Limits()).prepare(
        "{ organizations { id } }", None
    )
    result = await operation.execute(None, SimpleNamespace(viewer=viewer))
    return [each["id"] for each in result.data["organizations"]]


@pytest.mark.parametrize(
    "guard",
    [
        NotBerlin,
        NotBerlinUnderOneKey,
        NotBerlinWithThePermission,
        NotBerlinSetLater,
        NotBerlinThroughSuper,
    ],
)
async def test_a_guard_that_looks_at_its_object_is_asked_about_each(guard):
    assert await shown_under(guard, [EUROPE, BERLIN, EUROPE]) == [EUROPE, None, EUROPE]


async def test_a_field_of_an_organization_asks_its_permission_at_that_organization():
    assert await shown_under(needs(VIEW), [EUROPE, BERLIN]) == [EUROPE, BERLIN]
    assert await shown_under(needs(VIEW), [EUROPE, AMERICAS, HQ]) == [EUROPE, None, None]
