"""Adding, changing and removing members."""

import pytest

from tests.support.changes import events, invite, permissions, read, seen_codes, set_status

NEW = {"email": "new@example.com", "name": "New"}
SEAT = "level role { key } organization { code } manager { name }"


def seat(member):
    place, manager = member["organization"] or {}, member["manager"] or {}
    return member["level"], member["role"]["key"], place.get("code"), manager.get("name")


@pytest.mark.parametrize(
    ("adder", "given", "expected"),
    [
        ("tara", {}, ("MEMBER", "member", "HQ", None)),
        ("tara", {"level": "TENANT_ADMIN"}, ("TENANT_ADMIN", "admin", None, None)),
        ("tara", {"organizationId": None}, ("MEMBER", "member", None, None)),
        ("elena", {"level": "GROUP_LEADER"}, ("GROUP_LEADER", "admin", "Europe", "Elena")),
        ("elena", {"managerId": None}, ("MEMBER", "member", "Europe", None)),
    ],
)
async def test_what_is_left_out_of_a_new_member_has_a_default(world, acme, adder, given, expected):
    client = await world.as_(adder)
    added = await client.do("memberAdd", f"member {{ {SEAT} }}", **NEW, **given)
    assert seat(added["member"]) == expected


async def test_a_new_member_is_welcomed_by_mail(world, tara):
    await tara.do("memberAdd", **NEW)
    (mail,) = await world.sql("SELECT recipient FROM mail_outbox")
    assert mail["recipient"] == NEW["email"]


async def test_an_address_joins_once_and_staff_never(elena, petra, refusal):
    assert (
        await refusal(elena, "memberAdd", email="Bruna@Example.com", name="B") == "ALREADY_MEMBER"
    )
    assert await refusal(elena, "memberAdd", email="petra@example.com", name="P") == (
        "STAFF_CANNOT_JOIN"
    )


@pytest.mark.parametrize("permission", ["members.create", "members.edit", "members.delete"])
async def test_each_change_takes_its_own_permission(acme, holding, permission):
    elena = await holding("elena", permission, "organizations.view", "projects.*", "tasks.*")
    mia = acme.member["mia"]
    answers = {
        "members.create": await elena.attempt("memberAdd", **NEW),
        "members.edit": await elena.attempt("memberUpdate", id=mia, name="M"),
        "members.delete": await elena.attempt("memberRemove", id=mia, confirm="mia@example.com"),
    }
    assert answers.pop(permission).codes == []
    assert [answer.codes for answer in answers.values()] == [["FORBIDDEN"], ["FORBIDDEN"]]


@pytest.mark.parametrize("person", ["bruna", "tara", "nora"])
async def test_a_member_out_of_reach_is_not_found(acme, elena, refusal, person):
    there, email = acme.member[person], f"{person}@example.com"
    assert await refusal(elena, "memberUpdate", id=there, name="X") == "NOT_FOUND"
    assert await refusal(elena, "memberRemove", id=there, confirm=email) == "NOT_FOUND"
    assert (
        await refusal(elena, "memberUpdate", id=acme.member["mia"], managerId=there) == "NOT_FOUND"
    )


async def test_an_update_keeps_what_is_left_out_and_clears_what_is_null(acme, tara):
    mia, select = acme.member["mia"], f"member {{ {SEAT} directGrants }}"
    await tara.do(
        "memberUpdate", id=mia, managerId=acme.member["gus"], directGrants=["tasks.delete"]
    )
    kept = (await tara.do("memberUpdate", select, id=mia, level="GROUP_LEADER"))["member"]
    assert seat(kept) == ("GROUP_LEADER", "member", "Berlin", "Gus")
    assert kept["directGrants"] == ["tasks.delete"]
    await tara.do("memberUpdate", id=mia, managerId=None, directGrants=None, organizationId=None)
    cleared = await read(tara, "Member", mia, f"{SEAT} directGrants")
    assert (seat(cleared), cleared["directGrants"]) == (("GROUP_LEADER", "member", None, None), [])


@pytest.mark.parametrize("field", ["name", "level", "roleId", "suspended"])
async def test_what_a_member_must_have_cannot_be_cleared(acme, tara, refusal, field):
    assert await refusal(tara, "memberUpdate", id=acme.member["mia"], **{field: None}) == "INVALID"


async def test_a_new_name_is_this_tenants_alone(world, acme, tara):
    globex = await world.tenant("globex", "- mia")
    await tara.do("memberUpdate", id=acme.member["mia"], name="Aardvark")
    found = await tara.query('{ members(filter: {search: "aardv"}) { totalCount } }')
    assert found["members"]["totalCount"] == 1
    mia = await world.as_("mia")
    assert await read(mia, "Member", globex.member["mia"], "name") == {"name": "Mia"}
    assert await mia.query("{ viewer { user { name } } }") == {"viewer": {"user": {"name": "Mia"}}}


async def test_a_moved_member_reaches_from_the_new_place(world, acme, elena):
    await elena.do("memberUpdate", id=acme.member["fred"], organizationId=acme.org["Germany"])
    assert await seen_codes(await world.as_("fred")) == {"Germany", "Berlin"}


async def test_each_kind_of_change_has_its_event(acme, tara):
    mia = acme.member["mia"]
    await tara.do("memberUpdate", id=mia, name="Maria")
    await tara.do("memberUpdate", id=mia, name="Maria")
    await tara.do("memberUpdate", id=mia, level="GROUP_LEADER", suspended=True)
    await tara.do("memberUpdate", id=mia, suspended=False)
    await tara.do("memberRemove", id=mia, confirm="mia@example.com")
    assert [tuple(event.values()) for event in await events(tara, mia)] == [
        ("member.updated", "NORMAL", {"name": {"old": "Mia", "new": "Maria"}}),
        ("member.updated", "SENSITIVE", {"level": {"old": "MEMBER", "new": "GROUP_LEADER"}}),
        ("member.suspended", "SENSITIVE", {"status": {"old": "ACTIVE", "new": "SUSPENDED"}}),
        ("member.unsuspended", "SENSITIVE", {"status": {"old": "SUSPENDED", "new": "ACTIVE"}}),
        ("member.removed", "SENSITIVE", {"status": {"old": "ACTIVE", "new": "REMOVED"}}),
    ]


async def test_a_suspension_frees_a_seat_and_its_end_takes_one(acme, tara, petra, refusal):
    await petra.do("billingUpdate", tenantId=acme.id, seatLimit=len(acme.member))
    mia = acme.member["mia"]
    assert await refusal(tara, "memberAdd", **NEW) == "LIMIT_EXCEEDED"
    await tara.do("memberUpdate", id=mia, suspended=True)
    await tara.do("memberAdd", **NEW)
    assert await refusal(tara, "memberUpdate", id=mia, suspended=False) == "LIMIT_EXCEEDED"
    await tara.do("memberUpdate", id=acme.member["fred"], suspended=False, name="Seated")


async def test_suspension_is_no_way_around_approval(world, acme, tara, refusal):
    await set_status(world, "mia", "PENDING")
    mia = acme.member["mia"]
    assert await refusal(tara, "memberUpdate", id=mia, suspended=True) == "INVALID"
    still = await tara.do("memberUpdate", "member { status }", id=mia, suspended=False)
    assert still["member"] == {"status": "PENDING"}


@pytest.fixture
async def chain(acme, tara):
    """Mia reports to Bruna, of another branch, who reports to Gus."""
    for person, manager in (("mia", "bruna"), ("bruna", "gus")):
        await tara.do("memberUpdate", id=acme.member[person], managerId=acme.member[manager])


@pytest.mark.parametrize("manager", ["gus", "mia"])
async def test_a_manager_chain_has_no_cycle_even_out_of_reach(acme, elena, chain, refusal, manager):
    gus = acme.member["gus"]
    assert await refusal(elena, "memberUpdate", id=gus, managerId=acme.member[manager]) == "CYCLE"
    await elena.do("memberUpdate", id=gus, managerId=acme.member["fred"])


async def test_a_cycle_is_found_in_a_chain_of_2_000(world):
    tenant = await world.tenant(
        "long", "\n".join(["- ana owner", *(f"- p{n}" for n in range(2000))])
    )
    await world.sql(
        "UPDATE members m SET manager_id = o.above"
        " FROM (SELECT id, lag(id) OVER (ORDER BY joined_at, length(name), name) AS above"
        " FROM members WHERE name LIKE 'P%') o WHERE o.id = m.id"
    )
    ana, member = await world.as_("ana"), tenant.member
    closing = await ana.attempt("memberUpdate", id=member["p0"], managerId=member["p1999"])
    assert closing.codes == ["CYCLE"]


async def test_a_return_cannot_close_a_cycle(acme, tara, chain):
    mia = acme.member["mia"]
    await tara.do("memberRemove", id=acme.member["bruna"], confirm="bruna@example.com")
    await tara.do("memberAdd", email="bruna@example.com", name="Bruna", managerId=mia)
    assert await read(tara, "Member", mia, "manager { id }") == {"manager": None}


@pytest.mark.parametrize("status", ["PENDING", "REMOVED"])
async def test_a_manager_is_a_member(world, acme, tara, refusal, status):
    await set_status(world, "gus", status)
    gus = {"managerId": acme.member["gus"]}
    assert await refusal(tara, "memberUpdate", id=acme.member["mia"], **gus) == "NOT_MEMBER"
    assert await refusal(tara, "memberAdd", **NEW, **gus) == "NOT_MEMBER"


async def test_a_removal_is_confirmed_and_keeps_the_record(acme, elena, refusal):
    mia = acme.member["mia"]
    assert await refusal(elena, "memberRemove", id=mia, confirm="Mia") == "CONFIRMATION_REQUIRED"
    await elena.do("memberRemove", id=mia, confirm=" MIA@example.com")
    record = await read(elena, "Member", mia, "status removedAt removedBy { name }")
    assert record.pop("removedAt")
    assert record == {"status": "REMOVED", "removedBy": {"name": "Elena"}}


async def test_a_removed_member_cannot_be_changed_or_brought_back_by_an_update(acme, tara, refusal):
    input = {"id": acme.member["mia"], "confirm": "mia@example.com"}
    await tara.do("memberRemove", **input)
    assert await refusal(tara, "memberRemove", **input) == "NOT_MEMBER"
    assert await refusal(tara, "memberUpdate", id=input["id"], suspended=False) == "NOT_MEMBER"


async def test_a_return_has_nothing_of_the_old_rights(world, acme, olivia):
    wanda, plain = await world.as_("wanda"), await permissions(await world.as_("mia"))
    await olivia.do("memberUpdate", id=acme.member["wanda"], directGrants=["billing.*"])
    await olivia.do("memberRemove", id=acme.member["wanda"], confirm="wanda@example.com")
    back = await olivia.do(
        "memberAdd", "member { id removedAt level }", email="wanda@example.com", name="W"
    )
    assert back["member"] == {"id": acme.member["wanda"], "removedAt": None, "level": "MEMBER"}
    assert await permissions(wanda) == plain


async def test_a_removal_revokes_invitations_to_the_address(world, acme, tara):
    invitation = await invite(tara)
    await world.sql("UPDATE invitations SET email = 'mia@example.com'")
    await tara.do("memberRemove", id=acme.member["mia"], confirm="mia@example.com")
    assert await read(tara, "Invitation", invitation, "status") == {"status": "REVOKED"}


async def test_a_removed_member_keeps_their_other_tenant(world, acme, tara, elena, refusal):
    globex = await world.tenant("globex", "- elena 2")
    await tara.do("memberRemove", id=acme.member["elena"], confirm="elena@example.com")
    assert await read(elena, "Member", acme.member["mia"], "id") is None
    assert await refusal(elena, "memberAdd", **NEW) == "TENANT_REQUIRED"
    assert await refusal(elena, "memberAdd", tenantId=acme.id, **NEW) == "NOT_FOUND"
    await elena.do("tenantSwitch", tenantId=globex.id)
    await elena.do("memberAdd", **NEW)
