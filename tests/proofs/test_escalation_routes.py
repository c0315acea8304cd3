"""Every route that hands out a role, against each way in which the role can hold too much."""

import pytest

from tests.proofs.inputs import file, input_for, send_mutation
from tests.proofs.permissions import PERMISSIONS, set_grants

_SUSPEND = "UPDATE members SET status = 'SUSPENDED' WHERE email = 'acme.left.ann@example.com'"
_DEACTIVATE = "UPDATE roles SET active = false WHERE key = 'spare'"
_NEWCOMER = file("email,name,organization,role\nnew@example.com,New,left-A,spare")
_MOVED = file("email,organization\nacme.left.ann@example.com,left-B")
_TO_SPARE = {"id": "heirRole", "confirm": "heir", "reassignToId": "role"}
_HOLD_HEIR = (
    "UPDATE members m SET role_id = r.id FROM roles r"
    " WHERE r.tenant_id = m.tenant_id AND r.key = 'heir' AND m.email LIKE '%.bo@%'"
)
# Each ends with someone holding the role `spare`, or holding it in a new way.
ROUTES = {
    "adding": ("memberAdd", {}, None),
    "inviting": ("invitationCreate", {}, None),
    "inviting in bulk": ("invitationBulkCreate", {}, None),
    "resending": ("invitationResend", {}, None),
    "editing": ("memberUpdate", {"level": "GROUP_LEADER"}, None),
    "unsuspending": ("memberUpdate", {"suspended": False}, _SUSPEND),
    "approving": ("signupApprove", {}, None),
    "importing a newcomer": ("directoryImport", _NEWCOMER, None),
    "importing a move": ("directoryImport", _MOVED, None),
    "reactivating a role": ("roleUpdate", {"active": True}, _DEACTIVATE),
    "reassigning": ("roleDelete", _TO_SPARE, _HOLD_HEIR),
    "moving contents": ("organizationDelete", {}, None),
    "creating a client": ("apiClientCreate", {}, None),
    "rotating a client": ("apiClientRotate", {}, None),
    "revoking a client": ("apiClientRevoke", {}, None),
}


@pytest.fixture
def only_with(world, stage):
    """Refused with every named permission but `grant`, and allowed with `grant` too."""

    async def check(grant, mutation, changes, *between):
        tester, input = await world.as_("acme.tester"), input_for(stage, mutation, changes)
        await set_grants(world, "tested", PERMISSIONS - {grant})
        assert set(await send_mutation(tester, mutation, input)) == {"FORBIDDEN"}
        for statement in between:
            await world.sql(statement)
            assert set(await send_mutation(tester, mutation, input)) == {"FORBIDDEN"}, statement
            await world.sql(
                "UPDATE roles SET active = true WHERE key = 'spare' AND $1",
                mutation != "roleUpdate",
            )
        await set_grants(world, "tested", PERMISSIONS | {grant})
        assert await send_mutation(tester, mutation, input) == []

    return check


@pytest.mark.parametrize("grant", ["billing.view", "tasks.*"])
@pytest.mark.parametrize("route", ROUTES)
async def test_a_role_goes_only_through_someone_who_holds_its_grants(
    world, only_with, route, grant
):
    mutation, changes, preparation = ROUTES[route]
    await set_grants(world, "spare", [grant])
    if preparation:
        await world.sql(preparation)

    await only_with(grant, mutation, changes, _DEACTIVATE)


@pytest.mark.parametrize("grant", ["billing.view", "tasks.*"])
@pytest.mark.parametrize("mutation", ["roleCreate", "roleUpdate"])
async def test_a_grant_goes_into_a_role_only_through_its_holder(only_with, mutation, grant):
    await only_with(grant, mutation, {"grants": [grant]})


async def test_signup_is_opened_only_by_someone_who_holds_the_member_role(only_with):
    await only_with("tasks.edit", "tenantUpdate", {"signup": {"policy": "AUTO"}})
