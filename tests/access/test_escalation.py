"""Nobody gives a member more than they hold, or touches someone above them."""

import pytest

from tests.support.changes import new_client, new_role, permissions, read


@pytest.fixture(params=["memberAdd", "memberUpdate"])
def route(request, acme):
    """A mutation that gives a grant, and the rest of its input."""
    newcomer = {"email": "new@example.com", "name": "New", "tenantId": acme.id}
    return request.param, newcomer if request.param == "memberAdd" else {"id": acme.member["mia"]}


@pytest.fixture
def only_second_gives(route, refusal):
    async def check(lesser, greater, code="FORBIDDEN", **grant):
        mutation, input = route
        assert await refusal(lesser, mutation, **input, **grant) == code
        await greater.do(mutation, **input, **grant)

    return check


async def test_no_level_above_ones_own(world, elena, only_second_gives):
    await only_second_gives(await world.as_("wanda"), elena, level="ORGANIZATION_ADMIN")


async def test_no_place_out_of_reach(acme, elena, tara, only_second_gives):
    await only_second_gives(elena, tara, "NOT_FOUND", organizationId=acme.org["HQ"])


async def test_no_placeless_member_without_the_whole_tenant(elena, tara, only_second_gives):
    await only_second_gives(elena, tara, organizationId=None)


async def test_no_permission_that_one_lacks(olivia, tara, only_second_gives):
    await only_second_gives(tara, olivia, roleId=await new_role(olivia, "pay", "billing.view"))


async def test_no_glob_wider_than_one_holds(olivia, tara, holding, only_second_gives):
    role = await new_role(olivia, "tasks", "tasks.*")
    await only_second_gives(tara, await holding("nora", "members.*", "tasks.*"), roleId=role)


async def test_an_inactive_role_counts_as_active(olivia, tara, only_second_gives):
    role = await new_role(olivia, "pay", "billing.view")
    await olivia.do("roleUpdate", id=role, active=False)
    await only_second_gives(tara, olivia, roleId=role)


async def test_only_an_owner_gives_the_owner_role(acme, olivia, holding, only_second_gives):
    owner = {"roleId": acme.role["owner"], "level": "TENANT_ADMIN"}
    await only_second_gives(await holding("tara", "*"), olivia, **owner)


async def test_only_a_platform_admin_gives_a_global_role(world, olivia, petra, only_second_gives):
    await only_second_gives(olivia, petra, roleId=await world.global_role("g", ["tasks.view"]))


async def test_staff_give_no_global_role_wider_than_their_own(world, petra, only_second_gives):
    own = await world.global_role("g", ["members.*", "admin.tenants.members.manage"])
    wider = await world.global_role("wider", ["billing.view"])
    await only_second_gives(await world.staff("sam", role=own), petra, roleId=wider)


async def test_staff_need_their_own_permission_over_members(world, petra, only_second_gives):
    limited = await world.staff("sam", role=await world.global_role("g", ["members.*"]))
    await only_second_gives(limited, petra, level="GROUP_LEADER")


async def test_an_api_client_is_held_to_the_same_rule(acme, tara, only_second_gives):
    placed, _ = await new_client(tara, acme.role["admin"], organizationId=acme.org["HQ"])
    whole, _ = await new_client(tara, acme.role["admin"])
    await only_second_gives(placed, whole, level="TENANT_ADMIN")


async def test_a_member_never_has_a_staff_level(route, petra, refusal):
    assert await refusal(petra, route[0], **route[1], level="SAAS_ADMIN") == "INVALID"


async def test_only_who_sees_another_tenants_role_hears_of_it(world, route, tara, petra, refusal):
    foreign = {"roleId": (await world.tenant("globex")).role["admin"], **route[1]}
    assert await refusal(tara, route[0], **foreign) == "NOT_FOUND"
    assert await refusal(petra, route[0], **foreign) == "ROLE_TENANT_MISMATCH"


@pytest.mark.parametrize("grant", ["billing.view", "tasks.*", "*"])
async def test_no_direct_grant_beyond_ones_own(acme, olivia, tara, refusal, grant):
    input = {"id": acme.member["mia"], "directGrants": ["tasks.delete", grant]}
    assert await refusal(tara, "memberUpdate", **input) == "FORBIDDEN"
    await olivia.do("memberUpdate", **input)


@pytest.mark.parametrize(
    "more",
    [{"level": "TENANT_ADMIN"}, {"organizationId": None}, {"directGrants": ["roles.manage"]}],
)
async def test_nobody_raises_themselves(acme, elena, refusal, more):
    assert await refusal(elena, "memberUpdate", id=acme.member["elena"], **more) == "FORBIDDEN"


async def test_anyone_who_may_edit_can_narrow_their_own_reach(acme, elena):
    await elena.do("memberUpdate", id=acme.member["elena"], organizationId=acme.org["France"])
    assert await read(elena, "Member", acme.member["mia"], "id") is None


async def test_a_senior_member_seated_in_reach_is_untouchable(acme, tara, elena, refusal):
    fred = acme.member["fred"]
    await tara.do("memberUpdate", id=fred, level="TENANT_ADMIN")
    for edit in ({"level": "MEMBER"}, {"name": "X"}, {"suspended": True}, {"managerId": None}):
        assert await refusal(elena, "memberUpdate", id=fred, **edit) == "FORBIDDEN"
    assert await refusal(elena, "memberRemove", id=fred, confirm="fred@example.com") == "FORBIDDEN"
    await tara.do("memberRemove", id=fred, confirm="fred@example.com")


@pytest.fixture
async def paymaster(acme, olivia):
    """Mia, who holds something that no admin does."""
    await olivia.do("memberUpdate", id=acme.member["mia"], directGrants=["billing.view"])
    return acme.member["mia"]


async def test_an_edit_is_asked_about_what_the_member_keeps_too(acme, elena, paymaster, refusal):
    wider = {"id": paymaster, "organizationId": acme.org["Europe"]}
    assert await refusal(elena, "memberUpdate", **wider) == "FORBIDDEN"
    await elena.do("memberUpdate", **wider, directGrants=[])


async def test_suspending_gives_nothing_but_unsuspending_does(olivia, elena, paymaster, refusal):
    await elena.do("memberUpdate", id=paymaster, suspended=True)
    assert await refusal(elena, "memberUpdate", id=paymaster, suspended=False) == "FORBIDDEN"
    await olivia.do("memberUpdate", id=paymaster, suspended=False)


async def test_an_inactive_role_gives_its_holder_nothing_to_hand_out(
    acme, olivia, holding, refusal
):
    tara = await holding("tara", "*", directGrants=["members.edit"])
    role = (await read(olivia, "Member", acme.member["tara"], "role { id }"))["role"]["id"]
    await olivia.do("roleUpdate", id=role, active=False)
    input = {"id": acme.member["tara"], "roleId": acme.role["admin"]}
    assert await refusal(tara, "memberUpdate", **input) == "FORBIDDEN"


async def test_staff_give_no_application_permission_but_may_leave_one(acme, olivia, petra, refusal):
    input = {"id": acme.member["mia"], "directGrants": ["tasks.delete"]}
    assert await refusal(petra, "memberUpdate", **input) == "FORBIDDEN"
    await olivia.do("memberUpdate", **input)
    await petra.do("memberUpdate", **input, name="Maria")


async def test_a_global_role_stays_with_a_member_whom_an_admin_edits(world, acme, petra, elena):
    role = await world.global_role("g", ["admin.*", "tasks.view"])
    await petra.do("memberUpdate", id=acme.member["mia"], roleId=role)
    await elena.do("memberUpdate", id=acme.member["mia"], roleId=role, name="Maria")
    assert await permissions(await world.as_("mia")) == ["tasks.view"]
