import pytest

from tests.support.client import values
from tests.support.reading import events, refusal, tenant
from tests.support.world import DEFAULT_PRODUCT

SIGNUP = "{ policy defaultOrgCode defaultLevel redirect allowedDomains }"
SETTINGS = f"settings {{ custom signup {SIGNUP} effectiveSignup {SIGNUP} }}"
BILLING = "billing { plan email seatLimit seatsUsed }"


@pytest.fixture
async def shop(world):
    outline = """
        - sven 5 manager
        - tina 2 settings-only
        Top
          - bea 3 manager
          Inner
            - ian
        Beside
          - ben
    """
    member = ["organizations.view", "projects.view", "tasks.*"]
    roles = {"manager": ["settings.*", "billing.*", *member], "settings-only": ["settings.*"]}
    return await world.tenant("shop", outline, roles=roles)


async def signup(client, **given):
    return await client.attempt("tenantUpdate", f"tenant {{ {SETTINGS} }}", signup=given)


async def test_an_update_keeps_what_is_left_out_and_clears_what_is_null(olivia):
    await olivia.do("tenantUpdate", name="Zenith", domain="Zenith.example", custom={"a": [1]})
    changed = await olivia.do(
        "tenantUpdate", "tenant { name domain settings { custom } }", domain=None
    )
    assert changed["tenant"] == {
        "name": "Zenith",
        "domain": None,
        "settings": {"custom": {"a": [1]}},
    }
    found = await olivia.query('{ tenants(search: "zen") { nodes { slug } } }')
    assert values(found["tenants"], "slug") == ["acme"]
    latest = (await events(olivia, actions=["tenant.updated"]))[0]
    assert latest["changes"] == {"domain": {"old": "zenith.example", "new": None}}


async def test_one_bad_input_undoes_the_whole_update(olivia):
    for bad, expected in (
        ({"name": None}, ("INVALID", "name")),
        ({"custom": [1]}, ("INVALID", "custom")),
        ({"custom": {"big": "x" * 70_000}}, ("LIMIT_EXCEEDED", "custom")),
    ):
        assert refusal(await olivia.attempt("tenantUpdate", domain="a.example", **bad)) == expected
    assert await tenant(olivia, None, "domain") == {"domain": None}


async def test_settings_and_billing_change_only_with_the_permission_over_the_whole_tenant(
    world, acme, shop
):
    for person, codes in (("tara", ["FORBIDDEN"]), ("bea", ["FORBIDDEN"]), ("sven", [])):
        client = await world.as_(person)
        assert (await client.attempt("tenantUpdate", name="New")).codes == codes
        assert (await client.attempt("billingUpdate", plan="pro")).codes == codes


async def test_staff_change_a_tenant_with_either_permission(acme, staff_with):
    for grant, codes in (
        ("admin.tenants.edit", []),
        ("settings.edit", []),
        ("audit.*", ["FORBIDDEN"]),
    ):
        client = await staff_with(grant)
        assert (await client.attempt("tenantUpdate", tenantId=acme.id, name="N")).codes == codes


async def test_reading_settings_or_billing_without_the_permission_fails_that_field(world, acme):
    document = "{ tenant { slug settings { custom } billing { plan } } }"
    tara = await (await world.as_("tara")).send(document)
    assert tara.data["tenant"] == {"slug": "acme", "settings": {"custom": {}}, "billing": None}
    assert tara.codes == ["FORBIDDEN"]
    mia = await (await world.as_("mia")).send(document)
    assert mia.data["tenant"] == {"slug": "acme", "settings": None, "billing": None}
    assert mia.codes == ["FORBIDDEN"] * 2


async def test_a_membership_without_reach_shows_no_settings_or_billing(acme, olivia, root):
    await root.do("tenantSuspend", tenantId=acme.id, confirm="acme")
    data = await olivia.query(
        "{ viewer { memberships { nodes { tenant { settings { custom } billing { plan } } } } } }"
    )
    assert values(data["viewer"]["memberships"], "tenant") == [{"settings": None, "billing": None}]


async def test_signup_settings_are_inherited_field_by_field(olivia, root):
    of_product = {"policy": "APPROVAL", "defaultLevel": "GROUP_LEADER"}
    await root.do("productUpdate", id=DEFAULT_PRODUCT, signup=of_product)
    await signup(olivia, policy="AUTO", defaultLevel="WORKSPACE_ADMIN", defaultOrgCode="berlin")
    changed = await signup(olivia, defaultLevel=None, allowedDomains=["A.example", "a.example"])
    own = {"policy": "AUTO", "defaultOrgCode": "Berlin", "allowedDomains": ["a.example"]}
    assert changed["tenant"]["settings"] == {
        "custom": {},
        "signup": {**own, "defaultLevel": None, "redirect": None},
        "effectiveSignup": {**own, "defaultLevel": "GROUP_LEADER", "redirect": "/app"},
    }
    cleared = await olivia.do("tenantUpdate", f"tenant {{ {SETTINGS} }}", signup=None)
    assert cleared["tenant"]["settings"]["effectiveSignup"]["policy"] == "APPROVAL"
    assert {e["sensitivity"] for e in await events(olivia, actions=["tenant.*"])} == {"SENSITIVE"}


async def test_signup_settings_are_validated_for_tenants_and_products(olivia, root):
    for name, value in (
        ("defaultLevel", "TENANT_ADMIN"),
        ("defaultLevel", "PLATFORM_ADMIN"),
        ("redirect", "https://elsewhere.example/app"),
        ("redirect", "//elsewhere.example"),
        ("redirect", ""),
        ("allowedDomains", ["*.example.com"]),
        ("allowedDomains", ["@example.com"]),
        ("allowedDomains", ["com"]),
        ("allowedDomains", [""]),
    ):
        of_product = await root.attempt("productUpdate", id=DEFAULT_PRODUCT, signup={name: value})
        for answer in (of_product, await signup(olivia, **{name: value})):
            assert refusal(answer) == ("INVALID", f"signup.{name}"), value


async def test_the_default_organization_is_an_active_one_of_the_tenant(world, shop, olivia):
    await world.sql("UPDATE organizations SET active = false WHERE code = 'France'")
    field = "signup.defaultOrgCode"
    assert refusal(await signup(olivia, defaultOrgCode="Inner")) == ("NOT_FOUND", field)
    assert refusal(await signup(olivia, defaultOrgCode="France")) == ("INACTIVE", field)


async def test_signup_gives_no_level_more_senior_than_its_setters(world, shop, root):
    sven = await world.as_("sven")
    assert refusal(await signup(sven, defaultLevel="WORKSPACE_ADMIN")) == ("FORBIDDEN", "signup")
    assert (await signup(sven, policy="AUTO", defaultLevel="GROUP_LEADER")).codes == []
    await root.do("productUpdate", id=DEFAULT_PRODUCT, signup={"defaultLevel": "WORKSPACE_ADMIN"})
    assert refusal(await signup(sven, defaultLevel=None)) == ("FORBIDDEN", "signup")


async def test_signup_that_gives_more_than_the_caller_holds_can_only_be_closed(world, shop, root):
    tina = await world.as_("tina")
    await root.do("tenantUpdate", tenantId=shop.id, signup={"policy": "AUTO"})
    assert (await signup(tina, policy="DISABLED")).codes == []
    assert refusal(await signup(tina, policy="AUTO")) == ("FORBIDDEN", "signup")


async def test_a_default_organization_out_of_reach_is_not_named(world, shop):
    sven, bea = await world.as_("sven"), await world.as_("bea")
    for code, seen in (("Inner", "Inner"), ("Beside", None)):
        await signup(sven, defaultOrgCode=code)
        settings = (await tenant(bea, None, SETTINGS))["settings"]
        assert settings["signup"]["defaultOrgCode"] == seen
        assert settings["effectiveSignup"]["defaultOrgCode"] == seen


async def test_billing_is_changed_and_recorded_as_restricted(olivia):
    changed = await olivia.do(
        "billingUpdate", f"tenant {{ {BILLING} }}", plan="pro", email="Pay@example.com"
    )
    expected = {"plan": "pro", "email": "pay@example.com", "seatLimit": None, "seatsUsed": 10}
    assert changed["tenant"]["billing"] == expected
    assert refusal(await olivia.attempt("billingUpdate", email="nobody")) == ("INVALID", "email")
    assert [e["sensitivity"] for e in await events(olivia, actions=["billing.*"])] == ["RESTRICTED"]


async def test_seats_in_use_are_counted_within_reach(world, shop):
    for person, seats in (("sven", 5), ("bea", 2)):
        assert (await tenant(await world.as_(person), None, BILLING))["billing"][
            "seatsUsed"
        ] == seats


async def test_only_staff_with_the_permission_set_the_seat_limit(acme, olivia, staff_with):
    editor = (await staff_with("admin.tenants.edit")).at("acme")
    for caller in (olivia, (await staff_with("billing.*")).at("acme")):
        for limit in (99, None):
            assert (await caller.attempt("billingUpdate", seatLimit=limit)).codes == ["FORBIDDEN"]
    assert (await editor.attempt("billingUpdate", seatLimit=5, plan="x")).codes == ["FORBIDDEN"]
    assert refusal(await editor.attempt("billingUpdate", seatLimit=-1)) == ("INVALID", "seatLimit")

    newcomer = {"email": "new@example.com", "name": "New"}
    await editor.do("billingUpdate", seatLimit=10)
    assert (await olivia.attempt("memberAdd", **newcomer)).codes == ["LIMIT_EXCEEDED"]
    await editor.do("billingUpdate", seatLimit=None)
    await olivia.do("memberAdd", **newcomer)
