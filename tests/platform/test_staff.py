import asyncio

import pytest

from tests.support.reading import events, refusal, tenant, unknown_like
from tests.support.world import DEFAULT_PRODUCT, email_of

STAFF = "staff { id level product { slug } role { key } user { email name } }"


async def grant(client, person, level="SAAS_ADMIN", **more):
    return await client.attempt("staffGrant", STAFF, email=email_of(person), level=level, **more)


async def staff_id(client):
    return (await client.query("{ viewer { staff { id } } }"))["viewer"]["staff"]["id"]


async def revoke(client, target_id, person):
    return await client.attempt("staffRevoke", "deletedId", id=target_id, confirm=email_of(person))


async def test_new_staff_run_the_default_product_as_super_admin_and_get_a_mail(world, acme, root):
    granted = (await grant(root, " Sam@Example.com", name="Sam"))["staff"]
    assert granted == {
        "id": granted["id"],
        "level": "SAAS_ADMIN",
        "product": {"slug": "default"},
        "role": {"key": "super-admin"},
        "user": {"email": "sam@example.com", "name": "Sam"},
    }
    assert await tenant(await world.as_("sam"), acme.id) == {"slug": "acme"}
    assert [row[0] for row in await world.sql("SELECT recipient FROM mail_outbox")] == [
        "sam@example.com"
    ]


async def test_revoked_staff_lose_their_reach_with_the_token_they_hold(world, acme, root):
    sam_id = (await grant(root, "sam"))["staff"]["id"]
    sam = await world.as_("sam")
    assert refusal(await revoke(root, sam_id, "wrong")) == ("CONFIRMATION_REQUIRED", "confirm")
    assert (await revoke(root, sam_id, "sam"))["deletedId"] == sam_id
    assert await tenant(sam, acme.id) is None
    recorded = [(e["action"], e["sensitivity"]) for e in await events(root, targetId=sam_id)]
    assert recorded == [("staff.revoked", "SENSITIVE"), ("staff.granted", "SENSITIVE")]


async def test_managing_staff_takes_the_permission(olivia, root, staff_with):
    for caller in (olivia, await staff_with("admin.tenants.*")):
        assert (await grant(caller, "sam")).codes == ["FORBIDDEN"]
        assert (await revoke(caller, await staff_id(root), "root")).codes == ["FORBIDDEN"]


async def test_staff_have_a_staff_level_and_a_product_only_at_level_1(root):
    assert refusal(await grant(root, "sam", "TENANT_ADMIN")) == ("INVALID", "level")
    with_product = await grant(root, "sam", "PLATFORM_ADMIN", productId=DEFAULT_PRODUCT)
    assert refusal(with_product) == ("INVALID", "productId")
    assert (await grant(root, "sam", "PLATFORM_ADMIN"))["staff"]["product"] is None


async def test_a_products_admin_grants_only_level_1_of_their_own_product(world):
    saas = await world.staff("saas", product=await world.product("fleet"))
    assert refusal(await grant(saas, "sam", "PLATFORM_ADMIN")) == ("FORBIDDEN", "level")
    assert refusal(await grant(saas, "saas", "PLATFORM_ADMIN")) == ("FORBIDDEN", "level")
    elsewhere = await grant(saas, "sam", productId=DEFAULT_PRODUCT)
    assert refusal(elsewhere) == ("NOT_FOUND", "productId")
    assert elsewhere == await grant(saas, "sam", productId="prd_99")
    granted = (await grant(saas, "sam"))["staff"]
    assert granted["product"] == {"slug": "fleet"}
    assert (await revoke(saas, granted["id"], "sam")).codes == []


async def test_a_products_admin_cannot_take_over_or_revoke_other_staff(world, root):
    saas = await world.staff("saas", product=await world.product("fleet"))
    other = await world.staff("other", product=DEFAULT_PRODUCT)
    for person, client in (("root", root), ("other", other)):
        assert refusal(await grant(saas, person)) == ("TAKEN", "email")
        target_id = await staff_id(client)
        answer = await revoke(saas, target_id, person)
        assert refusal(answer) == ("NOT_FOUND", "id")
        assert answer == await revoke(saas, unknown_like(target_id), person)
        assert answer == await revoke(saas, "nonsense", person)


async def test_staff_give_no_role_wider_than_their_own(world, staff_with):
    giver = await staff_with("admin.staff.manage", "members.view", "audit.*")
    assert refusal(await grant(giver, "sam")) == ("FORBIDDEN", "roleId")
    for n, grants in enumerate((["*"], ["admin.*"], ["members.*"], ["audit.view", "roles.view"])):
        role = await world.global_role(f"wide{n}", grants)
        assert refusal(await grant(giver, "sam", roleId=role)) == ("FORBIDDEN", "roleId")
    narrow = await world.global_role("narrow", ["audit.*", "members.view", "tasks.view"])
    assert (await grant(giver, "sam", roleId=narrow))["staff"]["role"] == {"key": "narrow"}


async def test_an_inactive_role_counts_as_active_when_it_is_given(world, staff_with):
    giver = await staff_with("admin.staff.manage")
    role = await world.global_role("dormant", ["admin.*"])
    await world.sql("UPDATE global_roles SET active = false WHERE key = 'dormant'")
    assert refusal(await grant(giver, "sam", roleId=role)) == ("FORBIDDEN", "roleId")


async def test_a_promotion_is_checked_with_the_role_that_is_kept(world, root, staff_with):
    await world.staff("sam", product=DEFAULT_PRODUCT)
    giver = await staff_with("admin.staff.manage")
    assert refusal(await grant(giver, "sam", "PLATFORM_ADMIN")) == ("FORBIDDEN", "roleId")
    await grant(root, "sam", roleId=await world.global_role("all", ["*"]))
    assert (await grant(root, "sam", "PLATFORM_ADMIN"))["staff"]["role"] == {"key": "all"}


async def test_a_tenants_role_is_a_mismatch_only_for_staff_who_see_it(world, acme, root):
    role = acme.role["admin"]
    assert refusal(await grant(root, "sam", roleId=role)) == ("ROLE_TENANT_MISMATCH", "roleId")
    saas = await world.staff("saas", product=await world.product("fleet"))
    assert refusal(await grant(saas, "sam", roleId=role)) == ("NOT_FOUND", "roleId")


async def test_a_member_cannot_be_made_staff_from_any_product_or_pin(world, acme, globex, root):
    saas = await world.staff("saas", product=await world.product("fleet"))
    for caller in (root, root.at("globex"), saas):
        assert refusal(await grant(caller, "mia")) == ("STAFF_CANNOT_JOIN", "email")
    await root.do("tenantDelete", tenantId=acme.id, confirm="acme")
    assert (await grant(root, "mia")).codes == []


async def test_staff_cannot_be_made_members_until_they_are_revoked(olivia, root):
    sam_id = (await grant(root, "sam"))["staff"]["id"]
    sam = {"email": "sam@example.com", "name": "Sam"}
    assert (await olivia.attempt("memberAdd", **sam)).codes == ["STAFF_CANNOT_JOIN"]
    await revoke(root, sam_id, "sam")
    await olivia.do("memberAdd", **sam)


async def test_nobody_becomes_staff_and_a_member_at_once(olivia, root):
    for n in range(8):
        email = f"racer{n}@example.com"
        calls = [grant(root, email), olivia.attempt("memberAdd", email=email, name="Racer")]
        both = await asyncio.gather(*(calls if n % 2 else reversed(calls)))
        assert sorted(payload.codes for payload in both) == [[], ["STAFF_CANNOT_JOIN"]]


async def test_the_last_platform_admin_is_neither_revoked_nor_demoted(world, root):
    await world.staff("saas", product=DEFAULT_PRODUCT)
    weak = await world.global_role("weak", ["members.view"])
    assert (await revoke(root, await staff_id(root), "root")).codes == ["LAST_OWNER"]
    assert (await grant(root, "root", "SAAS_ADMIN")).codes == ["LAST_OWNER"]
    assert (await grant(root, "root", "PLATFORM_ADMIN", roleId=weak)).codes == ["LAST_OWNER"]
    await grant(root, "second", "PLATFORM_ADMIN")
    assert (await revoke(root, await staff_id(root), "root")).codes == []


async def test_a_platform_admin_who_is_not_the_last_may_step_down(world, root):
    await world.staff("second")
    assert (await grant(root, "root", "SAAS_ADMIN"))["staff"]["level"] == "SAAS_ADMIN"


async def test_two_platform_admins_who_revoke_each_other_leave_one(world):
    for _ in range(5):
        ann, bob = await world.staff("ann"), await world.staff("bob")
        ann_id, bob_id = await staff_id(ann), await staff_id(bob)
        both = await asyncio.gather(revoke(ann, bob_id, "bob"), revoke(bob, ann_id, "ann"))
        assert sorted(payload.codes for payload in both) == [[], ["FORBIDDEN"]]
        assert len(await world.sql("DELETE FROM staff RETURNING level")) == 1


async def test_two_platform_admins_who_both_step_down_leave_one(world):
    ann, bob = await world.staff("ann"), await world.staff("bob")
    both = await asyncio.gather(grant(ann, "ann"), grant(bob, "bob"))
    assert sorted(payload.codes for payload in both) == [[], ["LAST_OWNER"]]


@pytest.mark.parametrize(("given", "shown"), [({"name": "Given"}, "Given"), ({}, "pat")])
async def test_a_products_staff_do_not_learn_what_another_products_tenant_called_someone(
    world, olivia, given, shown
):
    email = "pat@example.com"
    added = await olivia.do("memberAdd", "member { id }", email=email, name="Acme's Pat")
    await olivia.do("memberRemove", id=added["member"]["id"], confirm=email)
    far = await world.staff("far", product=await world.product("fleet"))

    granted = await far.do(
        "staffGrant", "staff { user { name } }", email=email, level="SAAS_ADMIN", **given
    )

    assert granted["staff"]["user"]["name"] == shown
