import pytest

from tests.support.client import Client
from tests.support.reading import events, refusal, tenant, unknown_like
from tests.support.server import serving_process
from tests.support.world import DEFAULT_PRODUCT

BY_TENANT_ID = {
    "tenantUpdate": {"name": "Mine"},
    "billingUpdate": {"plan": "free"},
    "tenantSuspend": {"confirm": "globex"},
    "tenantResume": {},
    "tenantDelete": {"confirm": "globex"},
}


async def suspend(client, target):
    return await client.attempt(
        "tenantSuspend", "tenant { status }", tenantId=target.id, confirm=target.slug
    )


async def delete(client, target):
    return await client.attempt(
        "tenantDelete", "deletedId", tenantId=target.id, confirm=target.slug
    )


async def system_client(world, olivia, acme):
    made = await olivia.do(
        "apiClientCreate", "secret", name="Sync", kind="TOKEN", roleId=acme.role["admin"]
    )
    return Client(world.server, made["secret"])


async def test_suspension_stops_members_and_clients_until_it_ends(world, acme, olivia, root):
    client = await system_client(world, olivia, acme)
    assert (await suspend(root, acme))["tenant"] == {"status": "SUSPENDED"}
    assert await tenant(olivia, acme.id) is None
    assert (await olivia.attempt("tenantResume", tenantId=acme.id)).codes == ["NOT_FOUND"]
    for stopped in (olivia.at("acme"), client):
        answer = await stopped.send("{ tenant { id } }")
        assert (answer.status, answer.codes) == (403, ["TENANT_SUSPENDED"])
    assert await tenant(root.at("acme"), None, "status") == {"status": "SUSPENDED"}

    resumed = await root.do("tenantResume", "tenant { status }", tenantId=acme.id)
    assert resumed["tenant"] == {"status": "ACTIVE"}
    for going in (olivia, client):
        assert await tenant(going, None) == {"slug": "acme"}


async def test_suspending_twice_is_recorded_once(acme, root):
    assert [(await suspend(root, acme)).codes for _ in range(2)] == [[], []]
    (event,) = await events(root, actions=["tenant.suspended"])
    assert event["changes"] == {"status": {"old": "ACTIVE", "new": "SUSPENDED"}}


async def test_only_staff_with_the_permission_suspend_or_resume(acme, olivia, staff_with):
    for caller in (olivia, await staff_with("admin.tenants.edit", "settings.*")):
        assert (await suspend(caller, acme)).codes == ["FORBIDDEN"]
        assert (await caller.attempt("tenantResume", tenantId=acme.id)).codes == ["FORBIDDEN"]
    allowed = await staff_with("admin.tenants.suspend", product=DEFAULT_PRODUCT)
    assert (await suspend(allowed, acme)).codes == []
    await allowed.do("tenantResume", tenantId=acme.id)


@pytest.mark.parametrize("mutation", ["tenantSuspend", "tenantDelete"])
async def test_confirm_must_repeat_the_slug(acme, olivia, root, mutation):
    answer = await root.attempt(mutation, tenantId=acme.id, confirm="yes")
    assert refusal(answer) == ("CONFIRMATION_REQUIRED", "confirm")
    assert await tenant(olivia, acme.id) == {"slug": "acme"}


@pytest.mark.slow
async def test_another_process_obeys_a_suspension_on_its_next_request(
    acme, olivia, root, command_env
):
    async with serving_process("serve", env=command_env) as other:
        there = olivia.on(other).at("acme")
        for _ in range(3):
            assert await tenant(there, None) == {"slug": "acme"}
            await suspend(root, acme)
            assert (await there.send("{ tenant { id } }")).status == 403
            assert (await there.send_mutation("tenantUpdate", name="New")).status == 403
            await root.do("tenantResume", tenantId=acme.id)


async def test_an_owner_or_staff_with_the_permission_delete(world, acme, globex, staff_with):
    wide = await world.tenant("wide", "- walt 2 all", roles={"all": ["*"]})
    assert (await delete(await world.as_("walt"), wide)).codes == ["FORBIDDEN"]
    for caller in (await world.as_("tara"), await staff_with("admin.tenants.suspend")):
        assert (await delete(caller, acme)).codes == ["FORBIDDEN"]
    assert (await delete((await world.as_("olivia")).at("acme"), acme))["deletedId"] == acme.id
    assert (await delete(await staff_with("admin.tenants.delete"), globex)).codes == []


async def test_a_deleted_tenant_is_gone_for_members_and_staff(acme, olivia, root):
    await delete(olivia, acme)
    ids = [acme.id, acme.org["HQ"], acme.member["olivia"], acme.role["admin"]]
    document = """query($ids: [ID!]!) {
        nodes(ids: $ids) { id } tenants { totalCount } members { totalCount }
        viewer { memberships { totalCount } }
    }"""
    none = {"totalCount": 0}
    for client in (olivia, root):
        assert await client.query(document, ids=ids) == {
            "nodes": [None] * 4,
            "tenants": none,
            "members": none,
            "viewer": {"memberships": none},
        }
        assert (await delete(client, acme)).codes == ["NOT_FOUND"]
        assert (await client.attempt("tenantResume", tenantId=acme.id)).codes == ["NOT_FOUND"]


async def test_deletion_ends_its_own_clients_invitations_and_webhooks(
    world, start_server, acme, globex, olivia
):
    local = await start_server(webhook_allowed_networks=("127.0.0.1/32",))
    client = await system_client(world, olivia, acme)
    for owner in (olivia, await world.as_("gloria")):
        await owner.do("invitationCreate", email="new@example.com")
        await owner.on(local).do("webhookCreate", url=f"{local.url}/hook", actions=["member.added"])
    await delete(olivia, acme)
    assert (await client.send("{ tenant { id } }")).codes == ["UNAUTHENTICATED"]
    still_live = await world.sql(
        "SELECT tenant_id FROM api_clients WHERE revoked_at IS NULL UNION ALL "
        "SELECT tenant_id FROM invitations WHERE status = 'PENDING' UNION ALL "
        "SELECT tenant_id FROM webhooks WHERE active"
    )
    assert [row[0] for row in still_live] == [globex.key] * 2


@pytest.mark.parametrize("mutation", BY_TENANT_ID)
async def test_a_tenant_out_of_reach_or_beside_the_pin_does_not_exist(
    world, acme, globex, olivia, root, mutation
):
    saas = await world.staff("saas", product=await world.product("fleet"))
    gloria = await world.as_("gloria")
    await olivia.do("memberAdd", email="gloria@example.com", name="Gloria")
    for caller in (olivia, saas, root.at("acme"), gloria.with_headers({"X-Tenant": "acme"})):
        answers = [
            await caller.attempt(mutation, tenantId=tenant_id, **BY_TENANT_ID[mutation])
            for tenant_id in (globex.id, unknown_like(globex.id), "nonsense", "ten_0")
        ]
        assert refusal(answers[0]) == ("NOT_FOUND", "tenantId")
        assert answers == [answers[0]] * 4
    assert await events(root, tenantId=globex.id) == []


async def test_a_change_with_no_tenant_at_all_asks_for_one(acme, root):
    assert (await root.attempt("tenantUpdate", name="New")).codes == ["TENANT_REQUIRED"]
    await root.at("acme").do("tenantUpdate", name="New")


async def test_a_removed_member_keeps_nothing_of_their_default_tenant(world, acme, globex, olivia):
    tara = await world.as_("tara")
    await (await world.as_("gloria")).do("memberAdd", email="tara@example.com", name="Tara")
    await olivia.do("memberRemove", id=acme.member["tara"], confirm="tara@example.com")
    assert [await tenant(tara, given) for given in (None, acme.id)] == [None, None]
    newcomer = {"email": "new@example.com", "name": "New"}
    assert (await tara.attempt("memberAdd", **newcomer)).codes == ["TENANT_REQUIRED"]
    assert (await tara.attempt("memberAdd", tenantId=acme.id, **newcomer)).codes == ["NOT_FOUND"]
    await tara.do("tenantSwitch", tenantId=globex.id)
    assert await tenant(tara, None) == {"slug": "globex"}
