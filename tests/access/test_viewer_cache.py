"""A process caches a viewer only for as long as the database says that nothing has changed.

Behind a pooler and on Citus no BEGIN check is sent, and the answers must be the same.
"""

import asyncio
from contextlib import suppress
from types import SimpleNamespace

import pytest
from sqlalchemy import select, update

from db.tables.directory import members, organizations
from db.tenant_filter import TenantFilter
from db.trees import raise_tree_version
from graph.auth.access import statements, subtrees, viewer_cache
from graph.auth.tenant_context import ContextSource, NamedTenant
from graph.resolvers.context import Context
from graph.services import Caller
from tests.support.changes import new_role, seen_codes
from tests.support.client import values
from tests.support.credentials import from_now, new_partner
from tests.support.world import row_id

CHECKS = {statements.SESSION_IS_UNCHANGED.sql, statements.CLIENT_IS_UNCHANGED.sql}
PASSED, NO, NOT_ASKED = [1], [0], []
GRANTS = ["members.view", "organizations.view"]
PAST = "now() - interval '1 second'"
SIGHT = """{
  viewer { staff { level } }
  tenant { slug viewerAccess { level permissions } }
  tenants { nodes { slug organizations { nodes { code } } } }
  members { nodes { name } }
}"""


def words_in(value):
    if isinstance(value, dict | list):
        parts = value.values() if isinstance(value, dict) else value
        return {word for part in parts for word in words_in(part)}
    return set() if value is None else {value}


async def sight(client, said):
    """The status, codes and values of an answer, before which the database `said` yes or no."""
    with client.server.statements() as seen:
        answer = await client.send(SIGHT)
    answers = [rows for sql, rows in seen if sql in CHECKS]
    assert answers == (said if client.server.services.database.direct else NOT_ASKED)
    return {answer.status, *answer.codes, *words_in(answer.data)}


async def cache_viewer(client):
    await client.send(SIGHT)
    return await sight(client, PASSED)


@pytest.fixture
async def stage(world, acme, olivia, petra, elena):
    """Elena administers Europe, with a role of her own."""
    role = await new_role(olivia, "reader", *GRANTS)
    me = acme.member["elena"]
    await olivia.do("memberUpdate", id=me, roleId=role, directGrants=["audit.view"])
    return SimpleNamespace(world=world, acme=acme, olivia=olivia, petra=petra, role=role, me=me)


def move(s, code, parent):
    return s.olivia.do("organizationMove", id=s.acme.org[code], parentId=s.acme.org[parent])


async def log_out_elsewhere(s):
    await (await s.world.as_("elena")).do("logout", everywhere=True)


# Each change, with what it takes out of the viewer's sight and what it brings into it.
FOR_ANYONE = {
    "role loses a grant": (
        lambda s: s.olivia.do("roleUpdate", id=s.role, grants=["organizations.view"]),
        {"members.view", "Fred"},
        {"FORBIDDEN"},
    ),
    "role gains a grant": (
        lambda s: s.olivia.do("roleUpdate", id=s.role, grants=[*GRANTS, "roles.view"]),
        set(),
        {"roles.view"},
    ),
    "role deactivated": (
        lambda s: s.olivia.do("roleUpdate", id=s.role, active=False),
        {"Fred", "Berlin"},
        {"FORBIDDEN"},
    ),
    "role replaced": (
        lambda s: s.olivia.do(
            "roleDelete", id=s.role, confirm="reader", reassignToId=s.acme.role["member"]
        ),
        {"members.view", "Fred"},
        {"tasks.view"},
    ),
    "branch moved out": (lambda s: move(s, "Germany", "Americas"), {"Berlin", "Mia"}, set()),
    "branch moved in": (lambda s: move(s, "Brazil", "France"), set(), {"Brazil", "Bruna"}),
    "tenant suspended": (
        lambda s: s.petra.do("tenantSuspend", tenantId=s.acme.id, confirm="acme"),
        {"Fred", "Berlin"},
        set(),
    ),
    "tenant deleted": (
        lambda s: s.petra.do("tenantDelete", tenantId=s.acme.id, confirm="acme"),
        {"acme", "Fred", "Berlin"},
        set(),
    ),
}
FOR_A_USER = {
    "direct grant taken": (
        lambda s: s.olivia.do("memberUpdate", id=s.me, directGrants=[]),
        {"audit.view"},
        set(),
    ),
    "level changed": (
        lambda s: s.olivia.do("memberUpdate", id=s.me, level="TENANT_ADMIN"),
        {"ORGANIZATION_ADMIN"},
        {"TENANT_ADMIN", "Bruna"},
    ),
    "seat changed": (
        lambda s: s.olivia.do("memberUpdate", id=s.me, organizationId=s.acme.org["Americas"]),
        {"Fred", "Berlin"},
        {"Bruna", "Brazil"},
    ),
    "suspended": (
        lambda s: s.olivia.do("memberUpdate", id=s.me, suspended=True),
        {"Fred", "Berlin"},
        set(),
    ),
    "removed": (
        lambda s: s.olivia.do("memberRemove", id=s.me, confirm="elena@example.com"),
        {"acme", "Fred", "Berlin"},
        set(),
    ),
    "logged out": (log_out_elsewhere, {"Fred"}, {"UNAUTHENTICATED"}),
    "session expired": (
        lambda s: s.world.sql(f"UPDATE sessions SET expires_at = {PAST}"),
        {"Fred"},
        {"UNAUTHENTICATED"},
    ),
    # The API refuses this to a member, but the BEGIN check must not count on that.
    "made staff": (lambda s: s.world.staff("elena"), set(), {"PLATFORM_ADMIN", "Bruna"}),
}
FOR_A_CLIENT = {
    "revoked": lambda s: s.olivia.do("apiClientRevoke", id=s.partner.id, confirm="Partner"),
    "expired": lambda s: s.world.sql(f"UPDATE api_clients SET expires_at = {PAST}"),
    "rotated": lambda s: s.olivia.do("apiClientRotate", id=s.partner.id, graceSeconds=0),
}


async def assert_seen_at_once(stage, client, change, lost, gained):
    before = await cache_viewer(client)
    await change(stage)
    after = await sight(client, NO)

    assert lost <= before - after
    assert gained <= after - before


async def new_client(stage, kind):
    place = {"organizationId": stage.acme.org["Europe"], "expiresAt": from_now(days=1)}
    stage.partner = await new_partner(stage.olivia, stage.role, kind, **place)
    return await stage.partner.signed_in()


@pytest.mark.parametrize("is_pinned", [False, True], ids=["wide", "pinned"])
@pytest.mark.parametrize("name", FOR_ANYONE | FOR_A_USER)
async def test_a_cached_users_next_request_obeys_a_change(stage, elena, name, is_pinned):
    client = elena.at("acme") if is_pinned else elena

    await assert_seen_at_once(stage, client, *(FOR_ANYONE | FOR_A_USER)[name])


@pytest.mark.parametrize("name", FOR_ANYONE)
async def test_a_cached_clients_next_request_obeys_a_change(stage, name):
    await assert_seen_at_once(stage, await new_client(stage, "TOKEN"), *FOR_ANYONE[name])


@pytest.mark.parametrize("kind", ["OAUTH", "TOKEN"])
@pytest.mark.parametrize("name", FOR_A_CLIENT)
async def test_a_cached_client_is_refused_once_its_secret_has_ended(stage, name, kind):
    client = await new_client(stage, kind)

    await assert_seen_at_once(stage, client, FOR_A_CLIENT[name], {"Fred"}, {"UNAUTHENTICATED"})


async def test_a_rotated_secret_stays_cached_only_until_its_grace_ends(world, stage):
    client = await new_client(stage, "TOKEN")
    before = await cache_viewer(client)

    await stage.olivia.do("apiClientRotate", id=stage.partner.id, graceSeconds=600)
    assert await sight(client, PASSED) == before
    await world.sql(f"UPDATE api_clients SET previous_expires_at = {PAST}")
    assert await sight(client, NO) == {200, "UNAUTHENTICATED"}


@pytest.mark.parametrize("change", [{"grants": ["organizations.view"]}, {"active": False}])
async def test_a_change_to_a_global_role_reaches_a_cached_member(world, stage, elena, change):
    role = await world.global_role("auditor", GRANTS)
    await stage.petra.do("memberUpdate", id=stage.me, roleId=role)

    await assert_seen_at_once(
        stage, elena, lambda s: s.petra.do("roleUpdate", id=role, **change), {"Fred"}, {"FORBIDDEN"}
    )


async def test_a_new_membership_shows_at_once_and_one_of_someone_else_costs_nothing(world, elena):
    before = await cache_viewer(elena)

    await world.tenant("initech", "Office\n  - ivan owner")
    assert await sight(elena, PASSED) == before
    await world.tenant("globex", "Plant\n  - elena 3")
    assert await sight(elena, NO) == before | {"globex", "Plant"}


async def test_a_slug_that_passes_to_another_tenant_takes_no_cached_viewer_along(world, elena):
    assert "Berlin" in await cache_viewer(elena.at("acme"))

    await world.sql("UPDATE tenants SET slug = 'renamed'")
    await world.tenant("acme", "Office\n  - ivan owner")

    assert 404 in await sight(elena.at("acme"), NO)
    assert "Berlin" in await sight(elena.at("renamed"), NOT_ASKED)


async def test_a_switch_of_tenant_reaches_the_users_other_cached_session(world, elena):
    globex = await world.tenant("globex", "Plant\n  - elena 2")
    assert "TENANT_ADMIN" not in await cache_viewer(elena)

    await (await world.as_("elena")).do("tenantSwitch", tenantId=globex.id)

    assert "TENANT_ADMIN" in await sight(elena, NO)


async def test_one_token_is_cached_apart_for_each_tenant_that_it_names(world, elena):
    await world.tenant("globex", "Plant\n  - elena 3")
    await world.tenant("initech", "Office\n  - ivan owner")
    places = {"Berlin", "Plant", "Office"}
    expected = {
        elena: {"Berlin", "Plant"},
        elena.at("acme"): {"Berlin"},
        elena.at("globex"): {"Plant"},
        elena.with_headers({"X-Tenant": "globex"}): {"Plant"},
    }

    for said in (NOT_ASKED, PASSED):
        assert {client: await sight(client, said) & places for client in expected} == expected
        assert 404 in await sight(elena.at("initech"), NOT_ASKED)


async def test_viewers_who_share_a_document_at_once_each_get_their_own_answer(world, acme):
    clients = [await world.as_(name) for name in ("olivia", "elena", "andre", "mia")]
    alone = [await client.send(SIGHT) for client in clients]

    together = await asyncio.gather(*(client.send(SIGHT) for client in clients * 5))

    assert together == alone * 5
    assert len({frozenset(words_in(answer.data)) for answer in alone}) == len(clients)


async def test_staff_are_never_cached(petra, acme):
    """Their tenant is found by a statement that the fingerprint does not cover."""
    for _ in range(2):
        assert "Bruna" in await sight(petra.at("acme"), NOT_ASKED)


async def caller_of(client, slug=None):
    services = client.server.services
    named = slug and NamedTenant(slug, ContextSource.ROUTE)
    return Caller(services, await services.tokens.read(f"Bearer {client.token}"), named)


async def under_row_security(caller):
    """The viewer, and the tenants that a statement with no filter at all can read."""
    async with Context(caller) as context:
        rows = await context.session.run(select(members.c.tenant_id).distinct())
        return context.viewer, {tenant_id for (tenant_id,) in rows}


@pytest.mark.parametrize("slug", [None, "globex"])
async def test_the_tenant_filter_is_the_viewers_whether_the_begin_check_passes_or_fails(
    world, acme, elena, slug
):
    globex = await world.tenant("globex", "Plant\n  - elena 3")
    await world.tenant("initech", "Office\n  - ivan owner")
    caller = await caller_of(elena, slug)
    built, _ = await under_row_security(caller)

    known, secured = await under_row_security(caller)
    assert (known is built) == world.services.database.direct
    assert secured == ({globex.key} if slug else {acme.key, globex.key})

    await world.sql("UPDATE members SET status = 'SUSPENDED' WHERE tenant_id = $1", acme.key)
    assert (await under_row_security(caller))[1] == {globex.key}
    await world.sql(f"UPDATE sessions SET expires_at = {PAST}")
    assert (await under_row_security(caller))[1] == set()


async def test_rights_that_were_rolled_back_are_not_served(world, acme, elena):
    before, answer = await cache_viewer(elena), await elena.query(SIGHT)
    caller = await caller_of(elena)
    brazil, europe = row_id(acme.org["Brazil"]), row_id(acme.org["Europe"])

    with suppress(InterruptedError):
        async with world.services.database.write(TenantFilter.of(acme.key)) as session:
            moved = update(organizations).filter_by(tenant_id=acme.key, id=brazil)
            await session.run(moved.values(parent_id=europe))
            await raise_tree_version(session, acme.key)
            assert (await caller.load_viewer(session)).reach().covers(acme.key, brazil)
            raise InterruptedError

    assert await elena.query(SIGHT) == answer
    # Nor when a change that does commit raises the version in its turn.
    await (await world.as_("olivia")).do("organizationCreate", code="Asia", name="Asia")
    assert await sight(elena, NO) == before


async def test_a_mutations_answer_obeys_what_it_has_just_changed(world, acme, olivia, tara):
    document = """mutation($id: ID!) {
      memberUpdate(input: {id: $id, level: GROUP_LEADER, organizationId: "%s"}) {
        member { tenant { organizations { nodes { code } } } }
      }
    }"""
    assert "Brazil" in await cache_viewer(tara)

    data = await tara.query(document % acme.org["Germany"], id=acme.member["tara"])

    shown = data["memberUpdate"]["member"]["tenant"]["organizations"]
    assert set(values(shown, "code")) == await seen_codes(tara) == {"Germany", "Berlin"}


async def test_the_oldest_viewer_makes_room_for_a_new_one(world, acme, start_server, monkeypatch):
    monkeypatch.setattr(viewer_cache, "_MOST_VIEWERS", 2)
    server = await start_server()
    clients = [(await world.as_("tara")).on(server) for _ in range(3)]

    seen = [await cache_viewer(client) for client in clients]

    assert len(server.services.subtrees.viewers) <= 2
    assert await sight(clients[1], PASSED) == await sight(clients[0], NOT_ASKED) == seen[0]


async def test_a_user_of_many_tenants_is_not_kept(world, elena, monkeypatch):
    monkeypatch.setattr(viewer_cache, "_MOST_MEMBERSHIPS", 1)
    await cache_viewer(elena)

    await world.tenant("globex", "Plant\n  - elena 3")

    assert await sight(elena, NO) == await sight(elena, NOT_ASKED)


async def test_no_viewer_holds_a_subtree_that_the_cache_has_no_room_for(
    world, acme, start_server, monkeypatch
):
    # Germany's two organizations fit, or the Americas' two. Europe's four never do.
    monkeypatch.setattr(subtrees, "_MAX_CACHED_ORGANIZATIONS", subtrees._ENTRY_OVERHEAD + 3)
    server = await start_server()
    wanda, andre, elena = [(await world.as_(n)).on(server) for n in ("wanda", "andre", "elena")]

    await cache_viewer(wanda)
    await cache_viewer(andre)

    assert "Berlin" in await sight(wanda, NOT_ASKED)
    assert await sight(elena, NOT_ASKED) == await sight(elena, NOT_ASKED)
