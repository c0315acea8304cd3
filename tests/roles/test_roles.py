"""A tenant's own roles, globs and direct grants."""

import pytest

from tests.support.changes import events, invite, new_client, new_role, permissions, role_key
from tests.support.world import DEFAULT_PRODUCT

NEW = {"key": "new", "name": "New"}


@pytest.fixture
async def role(olivia):
    return await new_role(olivia, "worker", "tasks.view")


@pytest.fixture(params=["Member", "Invitation", "ApiClient"])
async def holder(request, acme, olivia, role):
    """The type and id of the role's only holder, who has level 2."""
    if request.param == "Member":
        await olivia.do("memberUpdate", id=acme.member["nora"], roleId=role)
        return "Member", acme.member["nora"]
    if request.param == "Invitation":
        return "Invitation", await invite(olivia, roleId=role, level="TENANT_ADMIN")
    return "ApiClient", (await new_client(olivia, role))[1]


async def test_rights_are_the_roles_grants_with_the_direct_ones(holding):
    mia = await holding("mia", "billing.*", directGrants=["tasks.edit"])
    assert await permissions(mia) == ["billing.manage", "billing.view", "tasks.edit"]


async def test_grants_are_kept_as_given_each_once(olivia):
    grants = ["tasks.view", "billing.*", "tasks.view"]
    made = await olivia.do("roleCreate", "role { grants permissions }", **NEW, grants=grants)
    assert made["role"] == {
        "grants": ["tasks.view", "billing.*"],
        "permissions": ["billing.manage", "billing.view", "tasks.view"],
    }


@pytest.mark.parametrize(
    "grant",
    ["", "members", "member.*", "members*", "*.view", "members.view.*", "Members.view", "admin.*"],
)
async def test_a_grant_must_match_a_permission(acme, olivia, role, refusal, grant):
    assert await refusal(olivia, "roleCreate", **NEW, grants=[grant]) == "INVALID"
    assert await refusal(olivia, "roleUpdate", id=role, grants=[grant]) == "INVALID"
    direct = {"id": acme.member["mia"], "directGrants": [grant]}
    assert await refusal(olivia, "memberUpdate", **direct) == "INVALID"


async def test_too_many_grants_are_refused(olivia, refusal):
    assert await refusal(olivia, "roleCreate", **NEW, grants=["*"] * 1001) == "LIMIT_EXCEEDED"


async def test_a_products_permission_counts_in_its_own_tenants(world, petra, holding, refusal):
    define = {"productId": DEFAULT_PRODUCT, "name": "reports.pdf.export", "description": "Export."}
    await petra.do("permissionDefine", **define)
    assert await permissions(await holding("mia", "reports.pdf.*")) == ["reports.pdf.export"]
    other = await world.tenant("globex", product=await world.product("other"))
    input = {"tenantId": other.id, "grants": ["reports.*"], **NEW}
    assert await refusal(petra, "roleCreate", **input) == "INVALID"


@pytest.mark.parametrize(
    ("key", "code"), [("Worker", "TAKEN"), ("owner", "TAKEN"), ("a b", "INVALID")]
)
async def test_a_key_is_a_free_slug(olivia, role, refusal, key, code):
    assert await refusal(olivia, "roleCreate", key=key, name="X", grants=[]) == code


@pytest.mark.parametrize("key", ["owner", "admin", "member"])
async def test_built_in_roles_stay_as_they_are(acme, petra, refusal, key):
    assert await refusal(petra, "roleUpdate", id=acme.role[key], name="X") == "FORBIDDEN"
    assert await refusal(petra, "roleDelete", id=acme.role[key], confirm=key) == "FORBIDDEN"


async def test_roles_take_the_permission_over_the_whole_tenant(tara, role, holding, refusal):
    changes = {
        "roleCreate": {**NEW, "grants": []},
        "roleUpdate": {"id": role, "name": "X"},
        "roleDelete": {"id": role, "confirm": "worker"},
    }
    branch, whole = await holding("elena", "*"), await holding("nora", "roles.manage", "tasks.view")
    for mutation, input in changes.items():
        assert await refusal(tara, mutation, **input) == "FORBIDDEN"
        assert await refusal(branch, mutation, **input) == "FORBIDDEN"
        await whole.do(mutation, **input)


@pytest.mark.parametrize("grant", ["billing.view", "tasks.*", "*"])
async def test_a_role_holds_no_more_than_its_author(olivia, role, holding, refusal, grant):
    tara = await holding("tara", "roles.manage", "tasks.view")
    assert await refusal(tara, "roleCreate", **NEW, grants=[grant]) == "FORBIDDEN"
    assert await refusal(tara, "roleUpdate", id=role, grants=[grant]) == "FORBIDDEN"
    await olivia.do("roleUpdate", id=role, grants=[grant])


async def test_reactivating_is_asked_about_all_the_grants(olivia, role, holding, refusal):
    tara = await holding("tara", "roles.manage")
    await olivia.do("roleUpdate", id=role, active=False)
    assert await refusal(tara, "roleUpdate", id=role, active=True) == "FORBIDDEN"
    await tara.do("roleUpdate", id=role, active=True, grants=[])


async def test_an_inactive_role_grants_nothing_until_reactivated(world, acme, olivia, role):
    await olivia.do("memberUpdate", id=acme.member["mia"], roleId=role, directGrants=["board.post"])
    mia = await world.as_("mia")
    await olivia.do("roleUpdate", id=role, active=False)
    assert await permissions(mia) == ["board.post"]
    await olivia.do("roleUpdate", id=role, active=True)
    assert await permissions(mia) == ["board.post", "tasks.view"]


async def test_nobody_changes_a_senior_holders_rights(acme, role, holder, holding, refusal):
    junior, peer = await holding("elena", "*", organizationId=None), await holding("tara", "*")
    for edit in ({"grants": []}, {"grants": ["tasks.*"]}, {"active": False}):
        assert await refusal(junior, "roleUpdate", id=role, **edit) == "FORBIDDEN"
    deletion = {"id": role, "confirm": "worker", "reassignToId": acme.role["member"]}
    assert await refusal(junior, "roleDelete", **deletion) == "FORBIDDEN"
    await junior.do("roleUpdate", id=role, name="Renamed")
    await peer.do("roleUpdate", id=role, grants=[])


async def test_staff_shape_roles_with_application_permissions(acme, petra):
    await petra.do("roleCreate", tenantId=acme.id, **NEW, grants=["tasks.*"])


async def test_a_role_that_anyone_holds_is_in_use(olivia, role, holder, refusal):
    assert await refusal(olivia, "roleDelete", id=role, confirm="worker") == "IN_USE"


async def test_every_holder_is_reassigned_and_recorded(acme, olivia, role, holder):
    await olivia.do("roleDelete", id=role, confirm="worker", reassignToId=acme.role["admin"])
    assert await role_key(olivia, *holder) == "admin"
    event = (await events(olivia, holder[1]))[-1]
    assert event["sensitivity"] == "SENSITIVE"
    assert event["changes"] == {"roleId": {"old": role, "new": acme.role["admin"]}}


async def test_reassigning_gives_no_more_than_one_holds(
    world, acme, role, holder, holding, refusal
):
    tara = await holding("tara", "roles.manage", "tasks.*", "projects.*", "organizations.view")
    input = {"id": role, "confirm": "worker"}
    for heir in (acme.role["admin"], acme.role["owner"], await world.global_role("g", [])):
        assert await refusal(tara, "roleDelete", **input, reassignToId=heir) == "FORBIDDEN"
    await tara.do("roleDelete", **input, reassignToId=acme.role["member"])


async def test_reassigning_makes_no_owner_of_a_client_or_a_junior(acme, olivia, role, refusal):
    input = {"id": role, "confirm": "worker", "reassignToId": acme.role["owner"]}
    await new_client(olivia, role)
    assert await refusal(olivia, "roleDelete", **input) == "FORBIDDEN"
    await olivia.do("memberUpdate", id=acme.member["mia"], roleId=role)
    assert await refusal(olivia, "roleDelete", **input) == "INVALID"


async def test_a_deletion_is_confirmed_and_needs_another_role(olivia, role, refusal):
    assert await refusal(olivia, "roleDelete", id=role, confirm="x") == "CONFIRMATION_REQUIRED"
    itself = {"id": role, "confirm": "worker", "reassignToId": role}
    assert await refusal(olivia, "roleDelete", **itself) == "INVALID"


async def test_what_has_ended_does_not_keep_a_role_in_use(world, acme, olivia, role):
    await olivia.do("memberUpdate", id=acme.member["mia"], roleId=role)
    await olivia.do("memberRemove", id=acme.member["mia"], confirm="mia@example.com")
    expired = await invite(olivia, roleId=role)
    await world.sql("UPDATE invitations SET expires_at = now()")
    revoked = await invite(olivia, "rex@example.com", roleId=role)
    await olivia.do("invitationRevoke", id=revoked)
    client, client_id = await new_client(olivia, role)
    await olivia.do("apiClientRevoke", id=client_id, confirm="Sync")

    await olivia.do("roleDelete", id=role, confirm="worker")
    ended = [("Member", acme.member["mia"]), ("ApiClient", client_id)]
    for record in [*ended, ("Invitation", expired), ("Invitation", revoked)]:
        assert await role_key(olivia, *record) == "member"
    assert (await client.send("{ tenant { id } }")).codes == ["UNAUTHENTICATED"]


async def test_a_roles_life_is_recorded_as_sensitive(olivia, role):
    await olivia.do("roleUpdate", id=role, grants=["tasks.edit"])
    await olivia.do("roleDelete", id=role, confirm="worker")
    log = await events(olivia, role)
    assert [(event["action"], event["sensitivity"]) for event in log] == [
        (f"role.{verb}", "SENSITIVE") for verb in ("created", "updated", "deleted")
    ]
    assert log[1]["changes"] == {"grants": {"old": ["tasks.view"], "new": ["tasks.edit"]}}
