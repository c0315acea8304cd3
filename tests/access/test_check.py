import pytest

from tests.support.reading import unknown_like
from tests.support.world import DEFAULT_PRODUCT

CHECK = "query($inputs: [CheckInput!]!) { check(inputs: $inputs) { allowed reason explanation } }"
ALLOWING = {"OWNER", "ROLE", "DIRECT_GRANT", "STAFF"}


async def decisions(client, inputs):
    found = (await client.query(CHECK, inputs=inputs))["check"]
    assert all(each["allowed"] == (each["reason"] in ALLOWING) for each in found)
    return found


async def reason(client, permission, **more):
    (decision,) = await decisions(client, [{"permission": permission, **more}])
    return decision["reason"]


async def test_a_decision_names_where_the_permission_comes_from(world, acme, olivia, root):
    await olivia.do("memberUpdate", id=acme.member["mia"], directGrants=["projects.*"])
    mia = await world.as_("mia")
    asked = [{"permission": name} for name in ("tasks.edit", "projects.edit", "tasks.delete")]
    assert [(d["reason"], d["explanation"]) for d in await decisions(mia, asked)] == [
        ("ROLE", "The role grants tasks.edit."),
        ("DIRECT_GRANT", "A direct grant gives projects.edit."),
        ("NO_PERMISSION", "Neither an active role nor a direct grant gives tasks.delete here."),
    ]
    assert await reason(olivia, "billing.manage") == "OWNER"
    assert await reason(root, "billing.manage", tenantId=acme.id) == "STAFF"


async def test_staff_hold_no_application_permission_and_members_no_admin_one(acme, olivia, root):
    assert await reason(root, "tasks.view", tenantId=acme.id) == "NO_PERMISSION"
    assert await reason(root, "admin.tenants.edit", tenantId=acme.id) == "STAFF"
    assert await reason(olivia, "admin.tenants.edit") == "NO_PERMISSION"


async def test_not_even_an_owner_holds_a_permission_that_is_not_defined(olivia, root):
    for name in ("invoices.approve", "tasks.*", "*", ""):
        assert await reason(olivia, name) == "NO_PERMISSION"
    await root.do(
        "permissionDefine", productId=DEFAULT_PRODUCT, name="invoices.approve", description="Pay."
    )
    assert await reason(olivia, "invoices.approve") == "OWNER"


async def test_what_is_unknown_malformed_or_out_of_reach_gets_one_answer(
    world, acme, globex, olivia, root
):
    elena, saas = await world.as_("elena"), await world.staff("saas", product=DEFAULT_PRODUCT)
    far = await world.tenant("far", "HQ\n  - fay", product=await world.product("fleet"))
    gone = await world.tenant("gone")
    await root.do("tenantDelete", tenantId=gone.id, confirm="gone")
    for client, name, hidden, expected in (
        (elena, "tenantId", [globex.id, gone.id], "NOT_A_MEMBER"),
        (saas, "tenantId", [far.id, gone.id], "NOT_A_MEMBER"),
        (root.at("acme"), "tenantId", [globex.id], "NOT_A_MEMBER"),
        (elena, "organizationId", [acme.org["Brazil"], acme.org["HQ"]], "OUT_OF_REACH"),
        (olivia, "organizationId", [globex.org["HQ"]], "OUT_OF_REACH"),
        (elena, "memberId", [acme.member["bruna"], acme.member["nora"]], "OUT_OF_REACH"),
        (await world.as_("mia"), "memberId", [acme.member["bruna"]], "OUT_OF_REACH"),
        (root.at("acme"), "memberId", [globex.member["greg"]], "OUT_OF_REACH"),
    ):
        given = [*hidden, unknown_like(hidden[0]), "nonsense", ""]
        found = await decisions(client, [{"permission": "tasks.view", name: g} for g in given])
        assert found[0]["reason"] == expected
        assert found == [found[0]] * len(given)
    unknown = unknown_like(acme.org["HQ"])
    assert await reason(olivia, "tasks.view", organizationId=unknown) == "OUT_OF_REACH"


async def test_a_member_is_asked_about_within_their_own_reach(world, acme):
    elena = await world.as_("elena")
    for code, expected in (("Berlin", "ROLE"), ("Germany", "OUT_OF_REACH")):
        about = {"memberId": acme.member["mia"], "organizationId": acme.org[code]}
        assert await reason(elena, "tasks.edit", **about) == expected


async def test_a_members_reach_beyond_the_viewers_is_not_told(world):
    tree = await world.tenant("t", "Left\n  - lea 3\n  - tom 2\nRight")
    about = {"permission": "tasks.view", "memberId": tree.member["tom"]}
    places = [tree.org["Right"], unknown_like(tree.org["Right"])]
    right, unknown = await decisions(
        await world.as_("lea"), [{**about, "organizationId": place} for place in places]
    )
    assert right == unknown
    assert right["reason"] == "OUT_OF_REACH"


async def test_asking_about_another_member_takes_members_view(world, acme):
    mia = await world.as_("mia")
    assert await reason(mia, "tasks.view", memberId=acme.member["mia"]) == "ROLE"
    answer = await mia.send(
        CHECK, inputs=[{"permission": "tasks.view", "memberId": acme.member["gus"]}] * 2
    )
    assert (answer.data, answer.codes) == ({"check": None}, ["FORBIDDEN"])


async def test_a_suspended_member_is_not_a_member(world, acme, olivia):
    mia = await world.as_("mia")
    await olivia.do("memberUpdate", id=acme.member["mia"], suspended=True)
    assert await reason(olivia, "tasks.view", memberId=acme.member["mia"]) == "NOT_A_MEMBER"
    assert await reason(mia, "tasks.view", tenantId=acme.id) == "NOT_A_MEMBER"
    assert await reason(mia, "tasks.view") == "NOT_A_MEMBER"


async def test_a_suspension_is_told_only_to_those_who_belong(world, acme, globex, olivia, root):
    await root.do("tenantSuspend", tenantId=acme.id, confirm="acme")
    there = {"tenantId": acme.id}
    assert await reason(olivia, "tasks.view", **there) == "TENANT_SUSPENDED"
    assert await reason(olivia, "tasks.view") == "TENANT_SUSPENDED"
    assert await reason(await world.as_("gloria"), "tasks.view", **there) == "NOT_A_MEMBER"
    assert await reason(root, "members.view", **there) == "STAFF"
    about_mia = await reason(root, "tasks.view", memberId=acme.member["mia"], **there)
    assert about_mia == "TENANT_SUSPENDED"


@pytest.mark.parametrize("person", ["olivia", "tara", "elena", "gus", "mia", "root"])
async def test_check_agrees_with_the_fields_and_mutations(world, acme, olivia, root, person):
    await olivia.do("memberUpdate", id=acme.member["gus"], directGrants=["billing.view"])
    client = (await world.as_(person)).at("acme")
    fields = {
        "members.view": "members { totalCount }",
        "organizations.view": "organizations { totalCount }",
        "roles.view": "roles { key }",
        "settings.view": "settings { custom }",
        "billing.view": "billing { plan }",
        "integrations.view": "apiClients { totalCount }",
    }
    for permission, field in fields.items():
        served = "errors" not in await client.send(f"{{ tenant {{ {field} }} }}")
        assert (await reason(client, permission) in ALLOWING) == served, permission
    for code, place in acme.org.items():
        seen = await client.query("query($id: ID!) { organization(id: $id) { id } }", id=place)
        may_see = await reason(client, "organizations.view", organizationId=place)
        assert (may_see in ALLOWING) == (seen["organization"] is not None), code
        added = await client.attempt(
            "memberAdd", email=f"{code}@example.com", name=code, organizationId=place
        )
        refusals = {"OUT_OF_REACH": ["NOT_FOUND"], "NO_PERMISSION": ["FORBIDDEN"]}
        may_add = await reason(client, "members.create", organizationId=place)
        assert added.codes == refusals.get(may_add, []), code


async def test_what_is_said_of_a_member_is_what_they_are_told_themselves(world, acme, olivia):
    inputs = [
        {"permission": permission, "organizationId": place}
        for permission in ("tasks.edit", "members.edit", "billing.view")
        for place in (None, *acme.org.values())
    ]
    for person, member_id in acme.member.items():
        said = await decisions(olivia, [{**each, "memberId": member_id} for each in inputs])
        told = await decisions(await world.as_(person), inputs)
        assert [each["reason"] for each in said] == [each["reason"] for each in told], person


async def test_a_thousand_questions_take_as_many_statements_as_ten(world, root):
    outline = "\n".join(f"O{n}\n  - p{n} 3" for n in range(250))
    tenants = [await world.tenant(f"t{n}", outline) for n in range(4)]
    inputs = [
        {
            "permission": "tasks.view",
            "tenantId": each.id,
            "organizationId": each.org[f"O{n - n % 2}"],
            "memberId": each.member[f"p{n}"],
        }
        for n in range(250)
        for each in tenants
    ]
    counts = []
    for size in (10, 1000):
        with world.server.statements() as statements:
            found = await decisions(root, inputs[:size])
        counts.append(len(statements))
    assert [each["allowed"] for each in found] == ([True] * 4 + [False] * 4) * 125
    assert counts[0] == counts[1]
    if world.services.database.distributed:
        pytest.skip("Citus walks the trees tenant by tenant")
    assert counts[1] <= 8


async def test_more_than_a_thousand_questions_are_refused(olivia):
    answer = await olivia.send(CHECK, inputs=[{"permission": "tasks.view"}] * 1001)
    assert answer.codes == ["LIMIT_EXCEEDED"]
