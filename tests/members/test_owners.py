"""Owners, and leaving a tenant."""

import pytest

from tests.support.changes import events, new_client, permissions, read, set_status

WAYS_OUT = ["role", "level", "suspension", "removal", "leaving"]
STANDING = "isOwner level role { key }"


@pytest.fixture
def step_down(acme):
    olivia = acme.member["olivia"]
    return {
        "role": ("memberUpdate", {"id": olivia, "roleId": acme.role["admin"]}),
        "level": ("memberUpdate", {"id": olivia, "level": "MEMBER"}),
        "suspension": ("memberUpdate", {"id": olivia, "suspended": True}),
        "removal": ("memberRemove", {"id": olivia, "confirm": "olivia@example.com"}),
        "leaving": ("tenantLeave", {"tenantId": acme.id, "confirm": "acme"}),
    }


@pytest.mark.parametrize("way", WAYS_OUT)
async def test_an_owner_steps_down_only_while_another_is_active(
    acme, olivia, step_down, refusal, way
):
    mutation, input = step_down[way]
    assert await refusal(olivia, mutation, **input) == "LAST_OWNER"
    await olivia.do("tenantOwnerSet", memberId=acme.member["tara"])
    await olivia.do("memberUpdate", id=acme.member["tara"], suspended=True)
    assert await refusal(olivia, mutation, **input) == "LAST_OWNER"
    await olivia.do("memberUpdate", id=acme.member["tara"], suspended=False)
    await olivia.do(mutation, **input)
    assert "billing.manage" not in (await permissions(olivia) or [])


@pytest.mark.parametrize("way", WAYS_OUT[:-1])
async def test_only_an_owner_or_staff_touches_an_owner(
    acme, olivia, petra, holding, step_down, refusal, way
):
    mutation, input = step_down[way]
    assert await refusal(petra, mutation, **input) == "LAST_OWNER"
    await olivia.do("tenantOwnerSet", memberId=acme.member["nora"])
    assert await refusal(await holding("tara", "*"), mutation, **input) == "FORBIDDEN"
    await petra.do(mutation, **input)


async def test_the_last_owner_can_still_be_renamed_and_moved(acme, olivia):
    edit = {"name": "Liv", "organizationId": acme.org["Berlin"], "level": "TENANT_ADMIN"}
    done = await olivia.do("memberUpdate", "member { isOwner }", id=acme.member["olivia"], **edit)
    assert done["member"] == {"isOwner": True}


async def test_a_tenant_without_an_owner_can_lose_its_last_member(world):
    tenant = await world.tenant("solo", "- ana 2")
    await (await world.as_("ana")).do("tenantLeave", tenantId=tenant.id, confirm="solo")


async def test_the_owner_role_and_level_2_go_together(acme, olivia, refusal):
    mia, owner = acme.member["mia"], acme.role["owner"]
    assert await refusal(olivia, "memberUpdate", id=mia, roleId=owner, level="MEMBER") == "INVALID"
    await olivia.do("memberUpdate", id=mia, roleId=owner)
    assert (await read(olivia, "Member", mia, STANDING))["level"] == "TENANT_ADMIN"
    await olivia.do("memberUpdate", id=mia, level="GROUP_LEADER")
    assert await read(olivia, "Member", mia, STANDING) == {
        "isOwner": False,
        "level": "GROUP_LEADER",
        "role": {"key": "admin"},
    }


@pytest.mark.parametrize("setter", ["olivia", "petra"])
async def test_an_owner_or_staff_makes_one_more_owner(world, acme, olivia, petra, setter):
    client = await world.as_(setter)
    for _ in range(2):
        await client.do("tenantOwnerSet", tenantId=acme.id, memberId=acme.member["mia"])
    for person in ("mia", "olivia"):
        assert await read(olivia, "Member", acme.member[person], STANDING) == {
            "isOwner": True,
            "level": "TENANT_ADMIN",
            "role": {"key": "owner"},
        }
    assert [e["action"] for e in await events(olivia, acme.member["mia"])] == ["tenant.owner_set"]


@pytest.mark.parametrize("person", ["tara", "mia", "olivia"])
async def test_holding_every_permission_does_not_make_owners(acme, holding, refusal, person):
    tara = await holding("tara", "*")
    assert await refusal(tara, "tenantOwnerSet", memberId=acme.member[person]) == "FORBIDDEN"


@pytest.mark.parametrize("status", ["PENDING", "SUSPENDED", "REMOVED"])
async def test_only_an_active_member_becomes_an_owner(world, acme, olivia, refusal, status):
    await set_status(world, "mia", status)
    assert await refusal(olivia, "tenantOwnerSet", memberId=acme.member["mia"]) == "NOT_MEMBER"


async def test_only_who_sees_another_tenants_member_hears_of_them(
    world, acme, olivia, petra, refusal
):
    input = {"tenantId": acme.id, "memberId": (await world.tenant("globex", "- gil")).member["gil"]}
    assert await refusal(olivia, "tenantOwnerSet", **input) == "NOT_FOUND"
    assert await refusal(petra, "tenantOwnerSet", **input) == "NOT_MEMBER"


async def test_leaving_takes_the_slug_and_no_permission(world, acme, tara, refusal):
    mia = await world.as_("mia")
    wrong = await refusal(mia, "tenantLeave", tenantId=acme.id, confirm="mia@example.com")
    assert wrong == "CONFIRMATION_REQUIRED"
    await mia.do("tenantLeave", tenantId=acme.id, confirm="acme")
    assert await permissions(mia) is None
    assert [e["action"] for e in await events(tara, acme.member["mia"])] == ["member.left"]


async def test_only_an_active_member_can_leave(world, acme, tara, petra, refusal):
    input = {"tenantId": acme.id, "confirm": "acme"}
    client, _ = await new_client(tara, acme.role["admin"])
    await set_status(world, "mia", "SUSPENDED")
    assert await refusal(petra, "tenantLeave", **input) == "NOT_MEMBER"
    assert await refusal(client, "tenantLeave", **input) == "FORBIDDEN"
    assert await refusal(await world.as_("mia"), "tenantLeave", **input) == "NOT_FOUND"
