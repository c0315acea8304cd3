import pytest

from tests.support.client import values
from tests.support.world import DEFAULT_PRODUCT

CONTEXT = "{ viewer { context { source tenant { slug } } } }"


@pytest.fixture
async def globex(world, acme):
    return await world.tenant("globex", "Top\n  - elena 2\n  - gary owner")


@pytest.fixture
async def elena(world, globex):
    return await world.as_("elena")


async def context_of(client):
    context = (await client.query(CONTEXT))["viewer"]["context"]
    return context["source"], context["tenant"] and context["tenant"]["slug"]


async def test_the_route_comes_before_the_header_and_that_before_the_remembered_tenant(elena):
    with_header = elena.with_headers({"X-Tenant": "Globex"})

    assert await context_of(elena) == ("REMEMBERED", "acme")
    assert await context_of(with_header) == ("HEADER", "globex")
    assert await context_of(with_header.at("acme")) == ("ROUTE", "acme")


async def test_the_remembered_tenant_does_not_narrow_a_wide_read_and_a_pin_does(elena, acme):
    document = """query($id: ID!) {
      tenants { nodes { slug } } organization(id: $id) { code }
      viewer { defaultTenant { slug } memberships { nodes { tenant { slug } } } }
    }"""

    wide = await elena.query(document, id=acme.org["Berlin"])
    pinned = await elena.at("globex").query(document, id=acme.org["Berlin"])

    assert (values(wide["tenants"], "slug"), wide["organization"]) == (
        ["acme", "globex"],
        {"code": "Berlin"},
    )
    assert (values(pinned["tenants"], "slug"), pinned["organization"]) == (["globex"], None)
    assert (wide["viewer"]["defaultTenant"], pinned["viewer"]["defaultTenant"]) == (
        {"slug": "acme"},
        None,
    )
    assert pinned["viewer"]["memberships"] == wide["viewer"]["memberships"]


@pytest.mark.parametrize("slug", ["globex", "%00", "%ff", "a%20b"])
async def test_a_tenant_without_reach_answers_as_an_unknown_one(world, globex, slug):
    mia = await world.as_("mia")

    answer, unknown = await mia.at(slug).send(CONTEXT), await mia.at("unknown").send(CONTEXT)

    assert (answer.status, answer) == (404, unknown)


@pytest.mark.parametrize("value", ["", "unknown"])
async def test_a_header_that_names_no_tenant_has_no_fallback(elena, value):
    assert (await elena.with_headers({"X-Tenant": value}).send(CONTEXT)).status == 404


async def test_a_suspended_tenant_is_403_for_its_members_404_for_others_and_open_to_staff(
    world, elena
):
    await world.sql("UPDATE tenants SET status = 'SUSPENDED' WHERE slug = 'globex'")
    sam = await world.staff("sam", product=DEFAULT_PRODUCT)

    member = await elena.at("globex").send(CONTEXT)

    assert (member.status, member.codes) == (403, ["TENANT_SUSPENDED"])
    assert (await (await world.as_("mia")).at("globex").send(CONTEXT)).status == 404
    assert await context_of(sam.at("globex")) == ("ROUTE", "globex")
    assert (
        await elena.attempt(
            "tenantSwitch",
            tenantId=(await sam.query('{ tenant(slug: "globex") { id } }'))["tenant"]["id"],
        )
    ).codes == ["TENANT_SUSPENDED"]


async def test_staff_of_another_product_find_no_tenant(world, globex):
    otto = await world.staff("otto", product=await world.product("other"))

    assert (await otto.at("globex").send(CONTEXT)).status == 404
    assert await otto.query('{ tenant(slug: "globex") { id } }') == {"tenant": None}
    assert (await otto.attempt("tenantSwitch", tenantId=globex.id)).codes == ["NOT_FOUND"]


async def test_an_operation_of_free_fields_ignores_the_pin(elena, globex):
    payload = await elena.at("unknown").do("tenantSwitch", "tenant { slug }", tenantId=globex.id)

    assert payload["tenant"] == {"slug": "globex"}


async def test_a_switch_is_remembered_under_the_same_token_and_audited(world, elena, acme, globex):
    await elena.do("tenantSwitch", tenantId=globex.id)

    assert await context_of(elena) == ("REMEMBERED", "globex")
    ((changes,),) = await world.sql(
        "SELECT changes #>> '{tenantId,old}' FROM audit_events"
        " WHERE action = 'user.tenant_switched'"
    )
    assert changes == acme.id


async def test_a_switch_takes_an_active_membership(world, elena, globex):
    await world.sql("UPDATE members SET status = 'SUSPENDED' WHERE name = 'Elena' AND level = 2")

    assert (await elena.attempt("tenantSwitch", tenantId=globex.id)).codes == ["NOT_MEMBER"]
    assert (await (await world.as_("mia")).attempt("tenantSwitch", tenantId=globex.id)).codes == [
        "NOT_FOUND"
    ]
    assert await context_of(elena) == ("REMEMBERED", "acme")


async def test_a_remembered_tenant_without_reach_is_no_tenant_and_not_the_next_one(
    world, elena, acme, globex
):
    await world.sql("UPDATE members SET status = 'REMOVED' WHERE name = 'Elena' AND level = 3")
    person = {"email": "new@example.com", "name": "New"}

    assert await context_of(elena) == ("NONE", None)
    assert (await elena.attempt("memberAdd", **person)).codes == ["TENANT_REQUIRED"]
    assert (await elena.attempt("memberAdd", tenantId=acme.id, **person)).codes == ["NOT_FOUND"]
    await elena.do("tenantSwitch", tenantId=globex.id)
    assert (await elena.do("memberAdd", "member { tenant { slug } }", **person))["member"] == {
        "tenant": {"slug": "globex"}
    }


async def test_staff_start_with_no_tenant_and_can_switch_to_one(world, acme):
    petra = await world.staff("petra")
    assert await context_of(petra) == ("NONE", None)

    await petra.do("tenantSwitch", tenantId=acme.id)

    assert await context_of(petra) == ("REMEMBERED", "acme")


@pytest.mark.parametrize(("pin", "codes"), [("acme", ["NOT_FOUND"]), ("globex", [])])
async def test_the_pin_holds_in_a_session_that_the_request_itself_opens(world, globex, pin, codes):
    invited = await (await world.staff("petra")).do(
        "invitationCreate",
        "token",
        tenantId=globex.id,
        email="pat@example.com",
        level="TENANT_ADMIN",
        sendEmail=False,
    )

    data = await world.anonymous.at(pin).query(
        """mutation($token: String!, $tenant: ID!) {
          invitationAccept(input: { token: $token, password: "a made-up password" }) {
            member { role { key } tenant { slug } } session { user { email } }
          }
          organizationCreate(input: { tenantId: $tenant, code: "NEW", name: "New" }) {
            userErrors { code }
          }
        }""",
        token=invited["token"],
        tenant=globex.id,
    )

    assert data["invitationAccept"] == {
        "member": {"role": {"key": "admin"}, "tenant": {"slug": "globex"}},
        "session": {"user": {"email": "pat@example.com"}},
    }
    assert [error["code"] for error in data["organizationCreate"]["userErrors"]] == codes
