"""What each read takes, once a record is in reach."""

import pytest

from tests.support.client import Client, values
from tests.support.world import DEFAULT_PRODUCT, row_id

OUTLINE = """
HQ
  - olivia owner
  - mia
  - blind 6 blind
"""


@pytest.fixture
async def tenant(world):
    return await world.tenant("acme", OUTLINE, roles={"blind": ["members.view"]})


@pytest.mark.parametrize(
    ("lacking", "selection"),
    [
        ("mia", "members { totalCount }"),
        ("mia", "memberGroups(by: LEVEL) { totalCount }"),
        ("mia", 'member(id: "OLIVIA") { name }'),
        ("mia", 'node(id: "OLIVIA") { id }'),
        ("mia", 'node(id: "ADMIN_ROLE") { id }'),
        ("mia", "tenant { members { totalCount } }"),
        ("mia", "tenant { roles { key } }"),
        ("mia", 'organization(id: "HQ") { memberCount }'),
        ("mia", 'organization(id: "HQ") { members { totalCount } }'),
        ("mia", 'member(id: "MIA") { reports { totalCount } }'),
        ("blind", 'organization(id: "HQ") { name }'),
        ("blind", 'node(id: "HQ") { id }'),
        ("blind", "tenant { rootOrganizations { totalCount } }"),
        ("blind", "tenant { organizations { totalCount } }"),
        ("blind", 'tenant { organization(code: "hq") { name } }'),
        ("blind", 'member(id: "MIA") { organization { name } }'),
        ("blind", "memberGroups(by: ORGANIZATION) { nodes { organization { name } } }"),
    ],
)
async def test_a_field_is_forbidden_without_its_permission_and_the_rest_is_served(
    world, tenant, lacking, selection
):
    names = {
        "OLIVIA": tenant.member["olivia"],
        "MIA": tenant.member["mia"],
        "HQ": tenant.org["HQ"],
        "ADMIN_ROLE": tenant.role["admin"],
    }
    for name, given_id in names.items():
        selection = selection.replace(name, given_id)
    document = f"{{ {selection} viewer {{ user {{ name }} }} }}"

    refused = await (await world.as_(lacking)).send(document)
    allowed = await (await world.as_("olivia")).send(document)

    assert refused.codes == ["FORBIDDEN"]
    assert refused.data["viewer"] == {"user": {"name": lacking.title()}}
    assert allowed.codes == []
    assert "None" not in str(allowed.data)


async def test_grants_and_access_are_shown_for_oneself_but_not_for_ones_manager(world, tenant):
    owner_id = row_id(tenant.member["olivia"])
    await world.sql("UPDATE members SET manager_id = $1 WHERE name = 'Mia'", owner_id)
    rights = "directGrants access { permissions }"

    answer = await (await world.as_("mia")).send(
        f"{{ viewer {{ memberships {{ nodes {{ {rights} manager {{ name {rights} }} }} }} }} }}"
    )

    (own,) = answer.data["viewer"]["memberships"]["nodes"]
    assert own["directGrants"] == []
    assert "tasks.edit" in own["access"]["permissions"]
    assert own["manager"] == {"name": "Olivia", "directGrants": None, "access": None}
    assert answer.codes == ["FORBIDDEN"] * 2


@pytest.mark.parametrize(
    "selection",
    [
        "staff { totalCount }",
        "globalRoles { key }",
        "products { totalCount }",
        'tenant(slug: "acme") { product { tenants { totalCount } } }',
        'tenant(slug: "acme") { product { signup { policy } } }',
    ],
)
async def test_the_platforms_lists_are_for_staff(world, tenant, selection):
    refused = await (await world.as_("olivia")).send(f"{{ {selection} }}")
    allowed = await (await world.staff("petra")).send(f"{{ {selection} }}")

    assert (refused.codes, allowed.codes) == (["FORBIDDEN"], [])


async def test_a_saas_admin_sees_only_their_product_and_its_staff(world):
    other = await world.product("other")
    petra, sam = await world.staff("petra"), await world.staff("sam", product=DEFAULT_PRODUCT)
    await world.staff("otto", product=other)
    lists = "{ products { nodes { id slug } } staff { nodes { id user { id name } } } }"
    by_id = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }"

    everything, own = await petra.query(lists), await sam.query(lists)

    assert values(everything["products"], "slug") == ["default", "other"]
    assert [user["name"] for user in values(everything["staff"], "user")] == [
        "Petra",
        "Sam",
        "Otto",
    ]
    assert values(own["products"], "slug") == ["default"]
    assert [user["name"] for user in values(own["staff"], "user")] == ["Sam"]
    for client, data in [(petra, everything), (sam, own)]:
        found = await client.query(by_id, ids=platform_ids(everything))
        assert [node["id"] for node in found["nodes"] if node] == platform_ids(data)


def platform_ids(data):
    users = [user["id"] for user in values(data["staff"], "user")]
    return values(data["products"], "id") + values(data["staff"], "id") + users


async def test_a_user_is_seen_by_itself_and_not_by_its_tenants_owner(world, tenant):
    mia, olivia = await world.as_("mia"), await world.as_("olivia")
    user_id = (await mia.query("{ viewer { user { id } } }"))["viewer"]["user"]["id"]
    document = "query($id: ID!) { node(id: $id) { id } }"

    assert await mia.query(document, id=user_id) == {"node": {"id": user_id}}
    assert await olivia.query(document, id=user_id) == {"node": None}


async def test_a_membership_without_reach_shows_its_role_and_tenant_and_nothing_more(world, tenant):
    await world.sql("UPDATE members SET status = 'SUSPENDED' WHERE name = 'Mia'")

    data = await (await world.as_("mia")).query("""{ viewer { memberships { nodes {
      status role { key } organization { id } access { organizationIds permissions }
      tenant { slug status members { totalCount } organizations { totalCount } roles { key } }
    } } } }""")

    nothing = {"totalCount": 0}
    assert data["viewer"]["memberships"]["nodes"] == [
        {
            "status": "SUSPENDED",
            "role": {"key": "member"},
            "organization": None,
            "access": {"organizationIds": [], "permissions": []},
            "tenant": {
                "slug": "acme",
                "status": "ACTIVE",
                "members": nothing,
                "organizations": nothing,
                "roles": [],
            },
        }
    ]


async def test_staff_hold_admin_permissions_but_no_applications_and_an_owner_the_reverse(
    world, tenant
):
    document = '{ tenant(slug: "acme") { viewerAccess { permissions } } }'
    held = [
        set((await client.query(document))["tenant"]["viewerAccess"]["permissions"])
        for client in (await world.staff("petra"), await world.as_("olivia"))
    ]

    assert {name.split(".")[0] for name in held[0] - held[1]} == {"admin"}
    assert {name.split(".")[0] for name in held[1] - held[0]} == {"projects", "tasks"}


@pytest.mark.parametrize(
    ("person", "first_level", "tenant_filter", "organization_filter"),
    [
        ("tara", "TENANT_ADMIN", True, True),
        ("elena", "ORGANIZATION_ADMIN", False, True),
        ("wanda", "WORKSPACE_ADMIN", False, False),
    ],
)
async def test_filter_options_follow_the_level(
    world, acme, person, first_level, tenant_filter, organization_filter
):
    data = await (await world.as_(person)).query(
        "{ viewer { filterOptions { levels tenant organization } } }"
    )

    options = data["viewer"]["filterOptions"]
    assert (options["levels"][0], options["levels"][-1]) == (first_level, "MEMBER")
    assert (options["tenant"], options["organization"]) == (tenant_filter, organization_filter)


async def test_an_api_client_finds_its_own_role_by_id_and_no_other(world, tenant):
    own, other = tenant.role["member"], tenant.role["admin"]
    made = await (await world.as_("olivia")).do(
        "apiClientCreate", "secret", name="Sync", kind="TOKEN", roleId=own
    )

    answer = await Client(world.server, made["secret"]).send(
        "query($ids: [ID!]!) { nodes(ids: $ids) { id } }", ids=[own, other]
    )

    assert (answer.data, answer.codes) == ({"nodes": [{"id": own}, None]}, ["FORBIDDEN"])
