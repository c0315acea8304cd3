"""Every way of reading, on random forests, against the oracle: no record too many, none missing."""

import random
from collections import Counter

import pytest

from tests.access.oracle import ROLES, SEES_MEMBERS, Sight, random_platform
from tests.support.world import DEFAULT_PRODUCT, row_id

READS = """
fragment Members on MemberConnection { totalCount nodes { id } }
fragment Orgs on OrganizationConnection { totalCount nodes { id } }
query($ids: [ID!]!, $within: ID) {
  viewer { memberships { ...Members } }
  nodes(ids: $ids) { id }
  search(text: "X", first: 1000) { ... on Node { id } }
  members(first: 1000) { nodes { id manager { id } organization { id } reports { ...Members } } }
  everyone: members(first: 1000, filter: {statuses: [ACTIVE, PENDING, SUSPENDED, REMOVED]}) {
    ...Members
  }
  filtered: members(first: 1000, filter: {organizationId: $within}) { ...Members }
  byPlace: memberGroups(by: ORGANIZATION, first: 1000) { nodes { count members { ...Members } } }
  byTenant: memberGroups(by: TENANT) { nodes { count members { ...Members } } }
  byLevel: memberGroups(by: LEVEL) { nodes { count members { ...Members } } }
  tenants { totalCount nodes {
    id
    viewerAccess { organizationIds }
    members { ...Members }
    rootOrganizations { ...Orgs }
    organization(code: "X1") { id }
    organizations { totalCount nodes {
      id path parent { id } ancestors { id }
      children { ...Orgs } descendants { ...Orgs } near: descendants(maxDepth: 2) { ...Orgs }
      members { ...Members } below: members(within: SUBTREE) { ...Members }
      memberCount all: memberCount(within: SUBTREE)
    } }
  } }
}"""
BY_ID = """query($o: ID!, $m: ID!, $t: ID) {
  organization(id: $o) { id } member(id: $m) { id } tenant(id: $t) { id }
}"""


async def store(world, platform):
    products = [DEFAULT_PRODUCT, await world.product("second")]
    for tenant in platform:
        made = await world.tenant(
            tenant.slug, tenant.outline(), product=products[tenant.product], roles=ROLES
        )
        tenant.id = made.id
        for org in tenant.orgs:
            org.id = made.org[org.code]
        for member in tenant.members:
            member.id = made.member[member.person]
    updates = [
        f"UPDATE members SET status = '{m.status}',"
        f" manager_id = {row_id(m.manager.id) if m.manager else 'NULL'} WHERE id = {row_id(m.id)}"
        for tenant in platform
        for m in tenant.members
    ]
    last = platform[-1]
    state = "deleted_at = now()" if last.status == "DELETED" else "status = 'SUSPENDED'"
    await world.script(f"UPDATE tenants SET {state} WHERE slug = '{last.slug}'", *updates)
    return products


def ids(records):
    return sorted(record["id"] if isinstance(record, dict) else record.id for record in records)


def id_of(record):
    return record and (record["id"] if isinstance(record, dict) else record.id)


def same(connection, expected):
    """A connection that is null was refused, which must mean that nothing is to be seen."""
    connection = connection or {"nodes": [], "totalCount": 0}
    assert ids(connection["nodes"]) == ids(expected)
    assert connection.get("totalCount", len(expected)) == len(expected)


def check_organization(sight, got, org):
    orgs, members = sight.orgs, sight.members()
    above = [each for each in org.chain()[1:] if each in orgs]
    assert [each["id"] for each in got["ancestors"]] == [each.id for each in above]
    assert id_of(got["parent"]) == (above[0].id if above else None)
    assert got["path"] == "/".join(each.code for each in reversed([org, *above]))
    same(got["children"], [each for each in orgs if each.parent is org])
    same(got["descendants"], [each for each in orgs if org in each.chain()[1:]])
    same(got["near"], [each for each in orgs if org in each.chain()[1:3]])
    direct = [m for m in members if m.org is org]
    below = [m for m in members if m.org and org in m.org.chain()]
    same(got["members"], direct)
    same(got["below"], below)
    counts = (len(direct), len(below)) if sight.holds(org.tenant, SEES_MEMBERS) else (None, None)
    assert (got["memberCount"], got["all"]) == counts


def check_tenant(sight, got, tenant):
    orgs = [org for org in sight.orgs if org.tenant is tenant]
    same(got["organizations"], orgs)
    same(got["rootOrganizations"], [org for org in orgs if org.parent not in orgs])
    same(got["members"], [m for m in sight.members() if m.tenant is tenant])
    assert id_of(got["organization"]) == next((o.id for o in orgs if o.code == "x1"), None)
    reached = got["viewerAccess"]["organizationIds"]
    if sight.covers(tenant, None):
        assert reached is None
    else:
        assert sorted(reached) == ids(o for o in tenant.orgs if sight.covers(tenant, o))
    for node in got["organizations"]["nodes"] if orgs else []:
        check_organization(sight, node, next(org for org in orgs if org.id == node["id"]))


def check_members(sight, data, within):
    members = sight.members()
    same(data["members"], members)
    same(data["everyone"], sight.members(any_status=True))
    in_reach = within and sight.covers(within.tenant, within)
    below = [m for m in members if in_reach and m.org and within in m.org.chain()]
    same(data["filtered"], below if within else members)
    for got in data["members"]["nodes"] if members else []:
        member = next(m for m in members if m.id == got["id"])
        manager = member.manager
        seen = manager and sight.covers(manager.tenant, manager.org)
        assert id_of(got["manager"]) == (manager.id if seen else None)
        assert id_of(got["organization"]) == (member.org.id if member.org in sight.orgs else None)
        same(got["reports"], [m for m in members if m.manager is member])
    groupings = {
        "byPlace": lambda m: (m.tenant, m.org),
        "byTenant": lambda m: m.tenant,
        "byLevel": lambda m: m.level,
    }
    for name, key in groupings.items():
        groups = data[name]["nodes"] if data[name] else []
        expected = [ids(m for m in members if key(m) == k) for k in set(map(key, members))]
        assert sorted(ids(group["members"]["nodes"]) for group in groups) == sorted(expected)
        assert sorted(group["count"] for group in groups) == sorted(map(len, expected))


async def check_viewer(sight, client, rng):
    platform = sight.platform
    orgs = [org for tenant in platform for org in tenant.orgs]
    members = [member for tenant in platform for member in tenant.members]
    within = rng.choice(sight.orgs + orgs[:3] + [None])
    answer = await client.send(READS, ids=ids([*platform, *orgs, *members]), within=id_of(within))
    assert set(answer.codes) <= {"FORBIDDEN"}, answer["errors"]
    data = answer.data

    own_here = [m for m in sight.own if sight.pin in (None, m.tenant)]
    by_id = {*sight.tenants, *sight.orgs, *sight.members(any_status=True), *own_here}
    assert ids(filter(None, data["nodes"])) == ids(by_id)
    assert ids(data["search"]) == ids([*sight.tenants, *sight.orgs, *sight.members()])
    same(data["viewer"]["memberships"], sight.own)
    same(data["tenants"], sight.tenants)
    for node in data["tenants"]["nodes"]:
        check_tenant(sight, node, next(t for t in platform if t.id == node["id"]))
    check_members(sight, data, within)

    asked = rng.choice(orgs or members), rng.choice(members), rng.choice(platform)
    found = (await client.send(BY_ID, o=asked[0].id, m=asked[1].id, t=asked[2].id)).data
    expected = [each.id if each in by_id else None for each in asked]
    assert list(map(id_of, found.values()))[not orgs :] == expected[not orgs :]


@pytest.mark.parametrize("seed", range(6))
async def test_every_way_of_reading_shows_exactly_what_the_oracle_does(world, seed):
    platform, rng = random_platform(seed), random.Random(seed)
    products = await store(world, platform)
    viewers = [
        (Sight(platform, staff_of=(0, 1)), await world.staff("level0")),
        (Sight(platform, staff_of=(1,)), await world.staff("level1", product=products[1])),
    ]
    for person in sorted({m.person for tenant in platform for m in tenant.members}):
        viewers.append((Sight(platform, person), await world.as_(person)))

    statuses = Counter()
    for sight, client in viewers:
        await check_viewer(sight, client, rng)
        sight.pin = rng.choice(platform)
        pinned = client.at(sight.pin.slug)
        status = (await pinned.send("{ viewer { __typename } }")).status
        statuses[status] += 1
        if sight.tenants:
            await check_viewer(sight, pinned, rng)
        else:
            stopped = sight.pin.status == "SUSPENDED" and sight.seat(sight.pin)
            assert status == (403 if stopped else 404)
    assert statuses[200]
    assert statuses[404]
