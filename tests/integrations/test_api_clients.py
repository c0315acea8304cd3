"""Making, seeing and confining API clients."""

import pytest

from tests.support.client import values
from tests.support.credentials import from_now, is_accepted, new_partner, rotated

LIST = "{ tenant { apiClients { totalCount nodes { name } } } }"
NODE = "query($id: ID!) { node(id: $id) { ... on ApiClient { name } } }"


def attempt_create(maker, role_id, **more):
    given = {"name": "New", "kind": "TOKEN", "roleId": role_id, **more}
    return maker.attempt(
        "apiClientCreate", "apiClient { expiresAt organization { code } }", **given
    )


async def test_a_client_sees_its_subtree_and_nothing_beside_it(olivia, acme, kind):
    made = await new_partner(olivia, acme.role["admin"], kind, organizationId=acme.org["Germany"])
    data = await (await made.signed_in()).query("{ members { nodes { name } } }")
    assert values(data["members"], "name") == ["Gus", "Mia", "Wanda"]


async def test_a_client_invites_into_its_subtree_and_nowhere_else(acme, partner):
    client, select = await partner.signed_in(), "invitation { organization { code } }"
    invited = await client.do("invitationCreate", select, email="pat@example.com")
    assert invited["invitation"] == {"organization": {"code": "Europe"}}
    beside = {"email": "sam@example.com", "organizationId": acme.org["Brazil"]}
    assert (await client.attempt("invitationCreate", **beside)).codes == ["NOT_FOUND"]


async def test_a_client_is_held_to_its_role(olivia, acme):
    client = await (await new_partner(olivia, acme.role["member"])).signed_in()
    assert (await client.send("{ members { totalCount } }")).codes == ["FORBIDDEN"]


async def test_a_client_cannot_name_another_tenant(world, partner):
    await world.tenant("globex", "- gina owner")
    client = await partner.signed_in()
    assert (await client.at("acme").send("{ tenant { id } }")).status == 200
    assert (await client.at("globex").send("{ tenant { id } }")).status == 404


async def test_a_client_sees_itself_without_any_permission(olivia, acme):
    made = await new_partner(olivia, acme.role["member"], "TOKEN")
    fields = "name kind revoked role { key } tenant { slug } organization { code }"
    data = await made.bearer.query(f"{{ viewer {{ user {{ id }} apiClient {{ {fields} }} }} }}")
    assert data["viewer"] == {
        "user": None,
        "apiClient": {
            "name": "Partner",
            "kind": "TOKEN",
            "revoked": False,
            "role": {"key": "member"},
            "tenant": {"slug": "acme"},
            "organization": None,
        },
    }
    assert await made.bearer.query(NODE, id=made.id) == {"node": {"name": "Partner"}}
    assert await olivia.query("{ viewer { apiClient { id } } }") == {"viewer": {"apiClient": None}}


@pytest.mark.parametrize(
    ("person", "names"),
    [("olivia", ["Whole", "Europe", "Americas"]), ("elena", ["Europe"]), ("wanda", [])],
)
async def test_list_and_node_show_the_clients_in_reach(world, olivia, acme, person, names):
    made = [
        await new_partner(olivia, acme.role["admin"], name=name, organizationId=acme.org.get(name))
        for name in ("Whole", "Europe", "Americas")
    ]
    viewer = await world.as_(person)
    listed = (await viewer.query(LIST))["tenant"]["apiClients"]
    nodes = [(await viewer.query(NODE, id=each.id))["node"] for each in made]
    assert values(listed, "name") == [node["name"] for node in nodes if node] == names
    assert listed["totalCount"] == len(names)


async def test_seeing_or_managing_a_client_takes_the_permission(world, olivia, acme):
    made = await new_partner(olivia, acme.role["member"], organizationId=acme.org["Berlin"])
    mia = await world.as_("mia")
    assert (await mia.send(LIST)).codes == ["FORBIDDEN"]
    assert (await mia.send(NODE, id=made.id)).codes == ["FORBIDDEN"]
    assert (await attempt_create(mia, acme.role["member"])).codes == ["FORBIDDEN"]
    assert (await mia.attempt("apiClientRotate", id=made.id)).codes == ["FORBIDDEN"]
    assert (await mia.attempt("apiClientRevoke", id=made.id, confirm="Partner")).codes == [
        "FORBIDDEN"
    ]


@pytest.mark.parametrize("person", ["andre", "wanda", "gina"])
async def test_a_client_out_of_reach_is_as_missing_as_none(world, partner, person):
    await world.tenant("globex", "- gina owner")
    outsider = await world.as_(person)
    for mutation, more in (("apiClientRotate", {}), ("apiClientRevoke", {"confirm": "Partner"})):
        answer = await outsider.attempt(mutation, id=partner.id, **more)
        assert answer == await outsider.attempt(mutation, id="nonsense", **more)
        assert answer.codes == ["NOT_FOUND"]


async def test_no_client_holds_the_owner_role(world, olivia, acme):
    for maker in (olivia, await world.staff("petra")):
        refused = await attempt_create(maker, acme.role["owner"], tenantId=acme.id)
        assert refused.codes == ["FORBIDDEN"]


async def test_a_client_gets_no_wider_place_than_its_maker_has(world, acme, partner):
    for maker in (await world.as_("elena"), await partner.signed_in()):
        role = acme.role["admin"]
        assert (await attempt_create(maker, role))["apiClient"]["organization"] == {
            "code": "Europe"
        }
        assert (await attempt_create(maker, role, organizationId=None)).codes == ["FORBIDDEN"]
        above = await attempt_create(maker, role, organizationId=acme.org["HQ"])
        assert above.codes == ["NOT_FOUND"]


async def test_a_client_counts_as_an_admin_so_a_junior_cannot_make_one(world, acme):
    assert (await attempt_create(await world.as_("wanda"), acme.role["member"])).codes == [
        "FORBIDDEN"
    ]


async def test_nobody_makes_rotates_or_revokes_a_client_that_holds_more(world):
    shop = await world.tenant("shop", "- olga owner\n- adam 2", roles={"pay": ["billing.*"]})
    olga, adam = await world.as_("olga"), await world.as_("adam")
    made = await new_partner(olga, shop.role["pay"], "TOKEN")
    assert (await attempt_create(adam, shop.role["pay"])).codes == ["FORBIDDEN"]
    assert (await adam.attempt("apiClientRotate", id=made.id)).codes == ["FORBIDDEN"]
    assert (await adam.attempt("apiClientRevoke", id=made.id, confirm="Partner")).codes == [
        "FORBIDDEN"
    ]
    assert await is_accepted(made.bearer)


async def test_a_client_that_expires_gets_no_secret_that_lasts_longer(olivia, acme, kind):
    role, end = acme.role["admin"], from_now(days=1)
    lasting = await new_partner(olivia, role)
    client = await (await new_partner(olivia, role, kind, expiresAt=end)).signed_in()
    assert (await attempt_create(client, role))["apiClient"]["expiresAt"] == end
    assert (await attempt_create(client, role, expiresAt=from_now(hours=1))).codes == []
    assert (await attempt_create(client, role, expiresAt=None)).codes == ["FORBIDDEN"]
    assert (await attempt_create(client, role, expiresAt=from_now(days=2))).codes == ["FORBIDDEN"]
    assert (await client.attempt("apiClientRotate", id=lasting.id)).codes == ["FORBIDDEN"]


@pytest.mark.parametrize(
    "given",
    [
        {"name": " "},
        {"expiresAt": "2001-01-01T00:00:00Z"},
        {"expiresAt": "2999-01-01T00:00:00"},
        {"expiresAt": "9999-12-31T23:59:59-12:00"},
    ],
)
async def test_bad_input_names_its_field_and_makes_no_client(olivia, acme, given):
    (error,) = (await attempt_create(olivia, acme.role["admin"], **given))["userErrors"]
    assert (error["code"], error["field"]) == ("INVALID", list(given))
    assert (await olivia.query(LIST))["tenant"]["apiClients"]["totalCount"] == 0


async def test_the_audit_log_names_the_client_that_acted(olivia, partner):
    await (await partner.signed_in()).do("memberAdd", email="pat@example.com", name="Pat")
    data = await olivia.query("{ auditEvents(first: 1) { nodes { action actor { kind name } } } }")
    actor = {"kind": "API_CLIENT", "name": "Partner"}
    assert data["auditEvents"]["nodes"] == [{"action": "member.added", "actor": actor}]


async def test_a_clients_life_is_audited_and_no_secret_is_stored(world, olivia, partner):
    renewed = await rotated(olivia, partner, graceSeconds=60)
    await olivia.do("apiClientRevoke", id=partner.id, confirm="Partner")
    events = await world.sql(
        "SELECT action, sensitivity FROM audit_events WHERE target_id = $1 ORDER BY occurred_at",
        partner.id,
    )
    verbs = ("created", "rotated", "revoked")
    assert list(map(tuple, events)) == [(f"api_client.{verb}", "SENSITIVE") for verb in verbs]
    clients = await world.sql("SELECT c::text FROM api_clients c")
    stored = str([*clients, *await world.sql("SELECT e::text FROM audit_events e")])
    assert partner.secret[-64:] not in stored
    assert renewed.secret[-64:] not in stored
