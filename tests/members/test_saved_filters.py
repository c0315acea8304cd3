import pytest

from graph.actions.members.saved_filters import MAX_SURFACES
from tests.support.client import Client
from tests.support.reading import refusal, unknown_like

PLAIN = {"search": "a", "levels": ["MEMBER"], "statuses": ["ACTIVE"], "within": "DIRECT"}
READ = "query($surface: String!) { savedFilter(surface: $surface) { resolution filter } }"


async def save(client, filter, surface="people"):
    return await client.attempt(
        "savedFilterSet", "savedFilter { resolution filter }", surface=surface, filter=filter
    )


async def read(client, surface="people"):
    saved = (await client.query(READ, surface=surface))["savedFilter"]
    return saved and (saved["resolution"], saved["filter"])


@pytest.fixture
async def elena(world, acme):
    return await world.as_("elena")


@pytest.fixture
async def saved(acme, elena):
    ids = {"tenantId": acme.id, "organizationId": acme.org["Berlin"], "roleId": acme.role["member"]}
    await save(elena, PLAIN | ids)
    return PLAIN | ids


async def test_a_filter_belongs_to_one_user_and_surface(elena, olivia, saved):
    assert await read(elena) == ("APPLIED", saved)
    assert (await read(elena, "other"), await read(olivia)) == (None, None)
    await save(elena, {"search": "b", "roleId": None})
    assert await read(elena) == ("APPLIED", {"search": "b"})


async def test_another_tenant_reseeds_a_filter_without_losing_it(world, globex, elena, saved):
    await (await world.as_("gloria")).do("memberAdd", email="elena@example.com", name="Elena")
    await elena.do("tenantSwitch", tenantId=globex.id)
    assert await read(elena) == ("RESEEDED", {**PLAIN, "tenantId": globex.id})
    assert await read(elena.at("acme")) == ("APPLIED", saved)


async def test_a_filter_is_cleared_when_its_organization_leaves_reach(acme, elena, olivia, saved):
    await olivia.do("organizationMove", id=acme.org["Berlin"], parentId=acme.org["Brazil"])
    assert await read(elena) == ("CLEARED", PLAIN)


async def test_a_filter_is_cleared_when_there_is_no_tenant(acme, elena, root, saved):
    await root.do("tenantSuspend", tenantId=acme.id, confirm="acme")
    assert await read(elena) == ("CLEARED", PLAIN)


async def test_a_filter_confirms_no_id_that_is_out_of_reach(acme, globex, elena):
    for name, hidden in (
        ("tenantId", globex.id),
        ("organizationId", acme.org["Brazil"]),
        ("organizationId", globex.org["HQ"]),
        ("roleId", globex.role["admin"]),
    ):
        for given in (hidden, unknown_like(hidden), "nonsense"):
            answer = await save(elena, {"search": "a", name: given})
            assert answer["savedFilter"] == {"resolution": "CLEARED", "filter": {"search": "a"}}


async def test_a_filter_tells_only_staff_whether_a_global_role_exists(world, acme, elena, root):
    real = await world.global_role("auditor", ["audit.view"])
    for client, expected in ((elena, "APPLIED"), (root.at("acme"), "CLEARED")):
        answers = [await save(client, {"roleId": role}) for role in (real, unknown_like(real))]
        assert [each["savedFilter"]["resolution"] for each in answers] == ["APPLIED", expected]


async def test_only_a_member_filter_is_saved(elena):
    for bad in (
        [],
        "text",
        {"colour": "red"},
        {"search": 1},
        {"levels": "MEMBER"},
        {"levels": [{}]},
        {"statuses": ["GONE"]},
        {"within": []},
        {"tenantId": 7},
    ):
        assert refusal(await save(elena, bad)) == ("INVALID", "filter"), bad
    assert refusal(await save(elena, {}, " ")) == ("INVALID", "surface")
    assert await read(elena) is None


async def test_a_user_has_a_limited_number_of_surfaces(world, elena):
    await world.sql(
        "INSERT INTO saved_filters (user_id, surface) "
        "SELECT id, 's' || n FROM users, generate_series(1, $1) n",
        MAX_SURFACES,
    )
    assert (await save(elena, {}, "one more")).codes == ["LIMIT_EXCEEDED"]
    assert (await save(elena, {}, "s1")).codes == []


async def test_an_api_client_has_no_saved_filters(world, root):
    made = await root.do("tenantCreate", "systemToken", slug="t", name="T")
    client = Client(world.server, made["systemToken"])
    assert (await save(client, {})).codes == ["FORBIDDEN"]
    assert (await client.send(READ, surface="people")).codes == ["FORBIDDEN"]
