"""What each built-in role holds, and that each act needs its listed permissions and no others."""

from functools import partial

import pytest

from tests.imports.api import download
from tests.proofs.acts import (
    BY_MEMBERS,
    BY_STAFF,
    PLATFORM_ONLY,
    READS,
    STAFF_ONLY,
    STAFF_OR_OWNER,
    TAKE_NO_PERMISSION,
    UNSEEN_WITHOUT,
)
from tests.proofs.inputs import MUTATIONS, input_for, refusals, send_mutation
from tests.proofs.permissions import ADMIN, BUILT_IN, DIRECTORY, PERMISSIONS, set_grants


def cases(table):
    return pytest.mark.parametrize(
        ("mutation", "changes", "takes"), table, ids=[f"{row[0]}: {row[2]}" for row in table]
    )


async def assert_takes(world, takes, everything, act, unseen=()):
    """`act` gives the codes of its refusals."""
    for needed in takes.split():
        await set_grants(world, "tested", everything - {needed})
        code = "NOT_FOUND" if needed in unseen else "FORBIDDEN"
        assert set(await act()) == {code}, f"without {needed}"
    await set_grants(world, "tested", takes.split())
    assert await act() == []


@pytest.mark.parametrize(
    ("person", "role"), [("olivia", "owner"), ("tara", "admin"), ("mia", "member")]
)
async def test_a_built_in_role_holds_its_column_of_the_table(world, acme, person, role):
    names = sorted(PERMISSIONS | ADMIN)

    data = await (await world.as_(person)).query(
        """query($inputs: [CheckInput!]!) {
          check(inputs: $inputs) { allowed }
          viewer {
            memberships { nodes { role { key permissions grants } access { permissions } } }
          }
        }""",
        inputs=[{"permission": name} for name in names],
    )

    (own,) = data["viewer"]["memberships"]["nodes"]
    allowed = {name for name, told in zip(names, data["check"], strict=True) if told["allowed"]}
    assert own["role"]["key"] == role
    assert allowed == set(own["role"]["permissions"]) == set(own["access"]["permissions"])
    assert allowed == BUILT_IN[role]
    assert set(own["role"]["grants"]) == ({"*"} if role == "owner" else allowed)


def test_every_mutation_is_listed_with_its_permissions():
    assert {row[0] for row in BY_MEMBERS + BY_STAFF} | TAKE_NO_PERMISSION == set(MUTATIONS), (
        "Add the mutation to tests/proofs/acts.py: to ON_MEMBERS if it changes members or "
        "invitations, to a list for staff if only they may call it, else to BY_MEMBERS."
    )


@cases(BY_MEMBERS)
async def test_a_members_change_takes_just_its_permissions(world, stage, mutation, changes, takes):
    tester, input = await world.as_("acme.tester"), input_for(stage, mutation, changes)
    act = partial(send_mutation, tester, mutation, input)
    await assert_takes(world, takes, PERMISSIONS, act, UNSEEN_WITHOUT.get(mutation, ()))


@cases(BY_STAFF)
async def test_a_change_by_staff_takes_just_its_permissions(world, stage, mutation, changes, takes):
    tess, input = await world.as_("tess"), input_for(stage, mutation, changes)
    await assert_takes(
        world, takes, DIRECTORY | ADMIN, partial(send_mutation, tess, mutation, input)
    )


@pytest.mark.parametrize(
    ("table", "refused", "allowed"),
    [
        (PLATFORM_ONLY, "sam", "petra"),
        (STAFF_ONLY, "acme.owner", "sam"),
        (STAFF_OR_OWNER, "acme.tester", "acme.owner"),
    ],
    ids=["platform admins", "staff", "owners"],
)
async def test_no_grant_replaces_being_staff_or_owner(
    world, stage, database, table, refused, allowed
):
    await set_grants(world, "tested", ["*", "admin.*"])
    lesser, greater = await world.as_(refused), await world.as_(allowed)
    start = await database.read()
    for mutation, changes, _ in table:
        input = input_for(stage, mutation, changes)
        assert await send_mutation(lesser, mutation, input) == ["FORBIDDEN"], mutation
        assert await send_mutation(greater, mutation, input) == [], mutation
        await database.restore(start)


@pytest.mark.parametrize(("selection", "takes"), READS)
async def test_a_read_takes_just_its_permissions(world, stage, selection, takes):
    tester = await world.as_("acme.tester")
    for kind, record in sorted(stage.sites["own"].items(), reverse=True):
        selection = selection.replace(f"${kind}", f'"{record.id}"')

    async def read():
        answer = await tester.send(f"{{ {selection} }}")
        return refusals(answer) or (["null"] if "None" in str(answer.data) else [])

    await assert_takes(world, takes, PERMISSIONS, read)


async def test_an_export_takes_members_view(world, stage):
    tester = await world.as_("acme.tester")

    async def export():
        response = await download(tester, "acme")
        return [] if "acme.left.ann@" in response.text else refusals(response.json())

    await assert_takes(world, "members.view", PERMISSIONS, export)


@pytest.mark.parametrize(
    ("takes", "found"), [("members.view", "Member"), ("organizations.view", "Organization")]
)
async def test_a_search_leaves_out_what_is_not_permitted(world, stage, takes, found):
    tester = await world.as_("acme.tester")
    for grants, expected in [([takes], True), (PERMISSIONS - {takes}, False)]:
        await set_grants(world, "tested", grants)
        data = await tester.query('{ search(text: "left") { __typename } }')
        assert ({"__typename": found} in data["search"]) == expected


@pytest.mark.parametrize(
    "selection",
    [
        "staff { totalCount }",
        "globalRoles { key }",
        "products { totalCount }",
        'tenant(slug: "acme") { product { tenants { totalCount } } }',
        'tenant(slug: "acme") { product { signup { policy } } }',
    ],
)
async def test_being_staff_is_all_that_the_platforms_lists_take(world, stage, selection):
    owner, without_grants = await world.as_("acme.owner"), await world.as_("tess")

    assert (await owner.send(f"{{ {selection} }}")).codes == ["FORBIDDEN"]
    assert (await without_grants.send(f"{{ {selection} }}")).codes == []
