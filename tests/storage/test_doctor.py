import pytest

from db.admin.migrate import migrate
from db.admin.policies import check_policies
from graph.actions.platform.doctor import examine_data, policy_findings
from tests.support.client import values
from tests.support.database import as_owner
from tests.support.hosted import execute
from tests.support.server import run_command
from tests.support.world import row_id

REPAIRS = '{ auditEvents(filter: {actions: ["%s"]}) { nodes { targetId changes } } }'
TREE = "SELECT code, parent_id, depth FROM organizations ORDER BY code"


async def examined(world, *, fix=False):
    return [finding async for finding in examine_data(world.services, fix=fix)]


async def repairs(world, action):
    events = (await (await world.as_("olivia")).query(REPAIRS % action))["auditEvents"]
    return {event["targetId"]: event["changes"] for event in events["nodes"]}


async def test_a_sound_database_has_no_findings_and_a_fix_changes_nothing(world, acme):
    before = await world.sql("TABLE tenant_states"), await world.sql("TABLE audit_events")

    assert await examined(world, fix=True) == []
    assert (await world.sql("TABLE tenant_states"), await world.sql("TABLE audit_events")) == before


async def test_wrong_depths_are_mended_only_when_asked(world, acme):
    right = await world.sql(TREE)
    await world.sql("UPDATE organizations SET depth = 7 WHERE code IN ('Europe', 'Berlin')")

    (found,) = await examined(world)
    assert (found.text, found.fixed) == (
        "Tenant acme: the depth is wrong in 2 of its organizations.",
        False,
    )
    assert await examined(world, fix=True) == [found._replace(fixed=True)]
    assert await world.sql(TREE) == right
    assert await repairs(world, "organization.repaired") == {
        acme.org["Europe"]: {"depth": {"old": 7, "new": 1}},
        acme.org["Berlin"]: {"depth": {"old": 7, "new": 3}},
    }


async def test_a_cycle_is_cut_above_its_former_top_and_reach_returns(world, acme):
    await world.sql(
        "UPDATE organizations SET parent_id = $1 WHERE code = 'Europe'",
        row_id(acme.org["Berlin"]),
    )
    wanda, ask = await world.as_("wanda"), "query($id: ID!) { organization(id: $id) { code } }"
    assert (await wanda.query(ask, id=acme.org["Berlin"]))["organization"] is None

    cycle, _depths = await examined(world, fix=True)

    assert acme.org["Europe"] in cycle.text
    assert await examined(world) == []
    assert ("Europe", None, 0) in map(tuple, await world.sql(TREE))
    assert (await wanda.query(ask, id=acme.org["France"]))["organization"] is None
    assert (await wanda.query(ask, id=acme.org["Berlin"]))["organization"] == {"code": "Berlin"}
    changes = (await repairs(world, "organization.repaired"))[acme.org["Europe"]]
    assert changes["parentId"] == {"old": acme.org["Berlin"], "new": None}


async def test_each_cycle_of_managers_loses_the_link_of_its_most_senior_member(world, acme):
    links = {"mia": "gus", "gus": "wanda", "wanda": "elena", "elena": "gus", "andre": "andre"}
    for person, manager in links.items():
        keys = row_id(acme.member[person]), row_id(acme.member[manager])
        await world.sql("UPDATE members SET manager_id = $2 WHERE id = $1", *keys)

    assert len(await examined(world, fix=True)) == 2

    managed = await world.sql("SELECT name FROM members WHERE manager_id IS NOT NULL")
    assert {row["name"] for row in managed} == {"Mia", "Gus", "Wanda"}
    assert await repairs(world, "member.repaired") == {
        acme.member[person]: {"managerId": {"old": acme.member[links[person]], "new": None}}
        for person in ("elena", "andre")
    }


async def test_a_live_tenant_without_an_active_owner_is_left_to_the_operator(world, acme):
    await world.tenant("gone")
    await world.script(
        "UPDATE tenants SET deleted_at = now() WHERE slug = 'gone'",
        "UPDATE members SET status = 'SUSPENDED' WHERE name = 'Olivia'",
    )

    (found,) = await examined(world, fix=True)

    assert (found.text, found.fixed) == ("Tenant acme: it has no active owner.", False)


async def test_mail_is_reported_once_it_has_been_given_up(world, acme):
    olivia = await world.as_("olivia")
    invited = await olivia.do("invitationCreate", "invitation { email }", email="x@example.com")
    assert await examined(world) == []
    await world.sql("UPDATE mail_outbox SET due_at = NULL, last_error = '550 No such user'")

    (found,) = await examined(world, fix=True)

    assert invited["invitation"]["email"] in found.text
    assert "550 No such user" in found.text
    assert not found.fixed


async def test_policies_are_put_back_as_they_were_and_a_foreign_one_is_only_named(empty_url):
    async def policies():
        async with as_owner(empty_url) as connection:
            query = "SELECT * FROM pg_policies WHERE policyname = 'tenant_wall' ORDER BY tablename"
            return await connection.fetch(query)

    async def findings(*, mend):
        tables = await check_policies(empty_url, mend=mend)
        return sorted(each.text for each in policy_findings(tables, fixed=mend))

    await migrate(empty_url)
    right = await policies()
    await execute(
        empty_url,
        "DROP POLICY tenant_wall ON tenants",
        "ALTER POLICY tenant_wall ON roles USING (true)",
        "ALTER TABLE members DISABLE ROW LEVEL SECURITY",
        "CREATE POLICY wide ON notices USING (true)",
    )
    foreign = "Table notices: the policy wide is not Tenantry's."
    expected = [
        "Table members: row-level security is disabled.",
        foreign,
        "Table roles: its policy is missing or altered.",
        "Table tenants: its policy is missing or altered.",
    ]

    assert await findings(mend=False) == expected
    assert await findings(mend=True) == expected
    assert await findings(mend=False) == [foreign]
    assert await policies() == right


@pytest.mark.slow
async def test_the_command_exits_with_1_while_a_problem_remains(world, acme, command_env):
    await world.sql("UPDATE organizations SET depth = 7 WHERE code = 'Berlin'")
    await world.script("ALTER TABLE members DISABLE ROW LEVEL SECURITY")
    try:
        found = await run_command("doctor", env=command_env)
        fixed = await run_command("doctor", "--fix", env=command_env)
    finally:
        await world.script("ALTER TABLE members ENABLE ROW LEVEL SECURITY")

    assert (found[0], fixed[0]) == (1, 0), (found, fixed)
    assert "found: Table members" in found[1]
    assert fixed[1].count("fixed: ") == 2
    audit = await (await world.staff("petra")).query(REPAIRS % "policy.repaired")
    assert values(audit["auditEvents"], "targetId") == ["members"]
