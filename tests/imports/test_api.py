import asyncio

import pytest

from db import bulk
from tests.imports.api import everything, imported, upload
from tests.imports.memory import workbook
from tests.support.client import values

PEOPLE = "email,name,organization,level,role\n"
TREE = "code,name,parent\n"


async def member(world, mailbox, select):
    found = await (await world.as_("olivia")).query(
        f"query($s: String) {{ members(filter: {{search: $s}}) {{ nodes {{ {select} }} }} }}",
        s=f"{mailbox}@",
    )
    (node,) = found["members"]["nodes"]
    return node


async def refused(world, client, content, **options):
    """The payload of an import that changed nothing."""
    before = await everything(world)
    payload = await upload(client, content, **options)
    assert await everything(world) == before
    assert not (payload["report"] and payload["report"]["applied"])
    return payload


async def test_an_admin_imports_into_their_own_branch_and_sees_it_at_once(world, acme):
    elena = await world.as_("elena")
    content = "email,name,path,level\nsam@example.com,Sam,Europe/Spain/Madrid,4"
    report = await imported(elena, content, createOrganizations=True)
    assert (report["organizationsCreated"], report["membersCreated"]) == (2, 1)
    found = await elena.query('{ members(filter: {search: "sam"}) { nodes { name } } }')
    assert values(found["members"], "name") == ["Sam"]
    place = (await member(world, "sam", "organization { name depth }"))["organization"]
    assert place == {"name": "Madrid", "depth": 3}


@pytest.mark.parametrize(
    ("person", "content", "code"),
    [
        ("tara", PEOPLE + "x@example.com,X,HQ,2,owner", "FORBIDDEN"),
        ("tara", "email,role\nmia@example.com,owner", "FORBIDDEN"),
        ("tara", "email,role\ntara@example.com,Owner", "FORBIDDEN"),
        ("tara", "email,suspended\nolivia@example.com,true", "FORBIDDEN"),
        ("tara", PEOPLE + "olivia@example.com,Renamed,HQ,2,", "FORBIDDEN"),
        ("tara", "email,direct_grants\nmia@example.com,billing.manage", "FORBIDDEN"),
        ("elena", PEOPLE + "x@example.com,X,Europe,2,", "FORBIDDEN"),
        ("elena", PEOPLE + "x@example.com,X,,6,", "FORBIDDEN"),
        ("elena", PEOPLE + "mia@example.com,Mia,,6,", "FORBIDDEN"),
        ("elena", PEOPLE + "elena@example.com,Elena,Europe,2,", "FORBIDDEN"),
        ("elena", PEOPLE + "bruna@example.com,Bruna,Europe,6,", "ALREADY_MEMBER"),
        ("elena", TREE + "New,New,", "FORBIDDEN"),
        ("elena", TREE + "France,France,", "FORBIDDEN"),
        ("elena", TREE + "Brazil,Mine,Europe", "TAKEN"),
        ("olivia", PEOPLE + "olivia@example.com,Olivia,HQ,2,admin", "LAST_OWNER"),
        ("olivia", "email,status\nolivia@example.com,suspended", "LAST_OWNER"),
    ],
)
async def test_a_row_is_refused_as_its_single_mutation_would_be(world, acme, person, content, code):
    payload = await refused(world, await world.as_(person), content)
    assert payload.codes == [code]
    assert [problem["row"] for problem in payload["report"]["problems"]] == [2]


async def test_an_owner_hands_over_in_one_file_whatever_the_order(world, acme):
    content = PEOPLE + "olivia@example.com,,HQ,3,\nx@example.com,X,HQ,,owner"
    await imported(await world.as_("olivia"), content)
    assert await member(world, "x", "isOwner") == {"isOwner": True}
    assert await member(world, "olivia", "role { key }") == {"role": {"key": "admin"}}


@pytest.mark.parametrize(
    ("template", "hidden", "unknown"),
    [
        (TREE + "New,New,{}", "Brazil", "Nowhere"),
        (TREE + "New,New,{}", "HQ", "Nowhere"),
        (PEOPLE + "x@example.com,X,{},6,", "Brazil", "Nowhere"),
        ("email,name,manager\nx@example.com,X,{}", "andre@example.com", "nobody@example.com"),
        (PEOPLE + "x@example.com,X,Europe,6,{}", "super-admin", "no-such-role"),
    ],
)
async def test_what_is_out_of_reach_reads_as_unknown(world, acme, template, hidden, unknown):
    elena = await world.as_("elena")
    answers = [await refused(world, elena, template.format(name)) for name in (hidden, unknown)]
    assert str(answers[0]).replace(hidden, unknown) == str(answers[1])


async def test_someone_without_a_permission_or_from_outside_gets_no_report(world, acme):
    await world.tenant("other", "- otto owner")
    content = TREE + "New,New,Berlin"
    for person, code in (("mia", "FORBIDDEN"), ("otto", "NOT_FOUND")):
        payload = await refused(world, await world.as_(person), content, tenantId=acme.id)
        assert (payload.codes, payload["report"]) == ([code], None)


async def test_each_row_takes_its_own_permission(world):
    outline = "HQ\n  - rita 3 recruiter\n  - mia"
    await world.tenant("acme", outline, roles={"recruiter": ["members.create"], "none": []})
    rita = await world.as_("rita")
    await imported(rita, PEOPLE + "x@example.com,X,HQ,6,none")
    # The second row would change nothing, which only a viewer of members may learn.
    for content in (
        TREE + "New,New,HQ",
        "email,name\nmia@example.com,Mia",
        "email,name\nmia@example.com,M",
    ):
        assert (await refused(world, rita, content)).codes == ["FORBIDDEN"]


@pytest.mark.parametrize(
    ("column", "cell"), [("direct_grants", "members.create"), ("status", "suspended")]
)
async def test_a_newcomer_with_more_than_adding_gives_takes_editing_too(world, column, cell):
    roles = {"recruiter": ["members.create"], "editor": ["members.*"], "none": []}
    await world.tenant("acme", "HQ\n  - rita 3 recruiter\n  - ed 3 editor", roles=roles)
    content = f"email,name,role,{column}\nx@example.com,X,none,{cell}"
    assert (await refused(world, await world.as_("rita"), content)).codes == ["FORBIDDEN"]
    await imported(await world.as_("ed"), content)


async def test_staff_cannot_be_imported(world, acme):
    await world.staff("root")
    payload = await refused(world, await world.as_("olivia"), "email,name\nroot@example.com,Root")
    assert payload.codes == ["STAFF_CANNOT_JOIN"]


async def test_a_dry_run_counts_and_changes_nothing(world, acme):
    content = TREE + "New,New,HQ\nFrance,Gaul,Europe\nBerlin,Berlin,Germany"
    report = (await refused(world, await world.as_("olivia"), content, dryRun=True))["report"]
    assert [report[n] for n in ("organizationsCreated", "organizationsUpdated", "unchanged")] == [
        1
    ] * 3


async def test_one_bad_row_keeps_out_all_the_others(world, acme):
    content = "email,name\nx@example.com,X\nbroken,Y"
    payload = await refused(world, await world.as_("olivia"), content)
    assert [(p["row"], p["column"]) for p in payload["report"]["problems"]] == [(3, "email")]


async def test_the_second_import_writes_nothing(world, acme):
    olivia, content = await world.as_("olivia"), PEOPLE + "x@example.com,X,New,5,"
    await imported(olivia, content, createOrganizations=True)
    before = await everything(world)
    assert (await imported(olivia, content, createOrganizations=True))["unchanged"] == 1
    assert await everything(world) == before


async def test_a_move_changes_depths_and_reach_at_once(world, acme):
    elena = await world.as_("elena")
    berlin = "query($id: ID!) { organization(id: $id) { depth } }"
    assert (await elena.query(berlin, id=acme.org["Berlin"]))["organization"] == {"depth": 3}
    await imported(await world.as_("olivia"), TREE + "Germany,Germany,Brazil")
    assert (await elena.query(berlin, id=acme.org["Berlin"]))["organization"] is None
    andre = await world.as_("andre")
    assert (await andre.query(berlin, id=acme.org["Berlin"]))["organization"] == {"depth": 4}


async def test_a_branch_admins_newcomers_land_with_them(world, acme):
    await imported(await world.as_("elena"), "email,name\nx@example.com,X")
    assert await member(world, "x", "organization { code } manager { name }") == {
        "organization": {"code": "Europe"},
        "manager": {"name": "Elena"},
    }


async def test_a_cycle_of_managers_through_someone_out_of_reach_is_refused(world, acme):
    links = "email,manager\nmia@example.com,andre@example.com\nandre@example.com,fred@example.com"
    await imported(await world.as_("olivia"), links)
    closing = "email,manager\nfred@example.com,mia@example.com"
    [problem] = (await refused(world, await world.as_("elena"), closing))["report"]["problems"]
    assert "cycle" in problem["message"]
    assert "andre" not in problem["message"]


async def test_a_removed_member_comes_back_without_their_old_rights(world, acme):
    olivia = await world.as_("olivia")
    await olivia.do("memberRemove", id=acme.member["elena"], confirm="elena@example.com")
    content = "email,name,manager\nx@example.com,X,elena@example.com\nelena@example.com,Elena,"
    assert (await imported(olivia, content))["membersCreated"] == 2
    assert await member(world, "x", "manager { id level }") == {
        "manager": {"id": acme.member["elena"], "level": "MEMBER"}
    }


async def test_seats_are_counted_as_they_will_be_at_the_end(world, acme):
    await world.sql("UPDATE tenant_states SET seat_limit = (SELECT count(*) FROM members)")
    olivia, content = await world.as_("olivia"), "email,status\nx@example.com,active"
    assert (await refused(world, olivia, content, dryRun=True)).codes == ["LIMIT_EXCEEDED"]
    await imported(olivia, content + "\nmia@example.com,terminated")


async def test_two_imports_at_once_create_each_record_once(world, acme):
    olivia, content = await world.as_("olivia"), PEOPLE + "x@example.com,X,New,6,"
    both = (imported(olivia, content, createOrganizations=True) for _ in range(2))
    assert sorted(report["membersCreated"] for report in await asyncio.gather(*both)) == [0, 1]


async def test_each_change_is_audited_and_no_mail_is_sent(world, acme):
    elena = await world.as_("elena")
    content = "email,organization,status\nx@example.com,France > Paris,\nmia@example.com,France,no"
    await imported(elena, content, createOrganizations=True)
    events = await elena.query("{ auditEvents { nodes { action } } }")
    assert sorted(set(values(events["auditEvents"], "action")) - {"user.token_issued"}) == [
        "directory.imported",
        "member.added",
        "member.suspended",
        "member.updated",
        "organization.created",
    ]
    assert await world.sql("SELECT FROM mail_outbox") == []


async def test_the_statements_do_not_grow_with_the_rows(world, acme):
    olivia, counts = await world.as_("olivia"), []
    for size in (2, 3, 200):
        rows = [f"p{size}-{n}@example.com,P,U{size}-{n},6," for n in range(size)]
        with world.server.statements() as seen:
            await imported(olivia, PEOPLE + "\n".join(rows), createOrganizations=True)
        counts.append(len(seen))
    assert counts[1] == counts[2]


async def test_parents_and_managers_may_fall_into_later_batches(world, acme, monkeypatch):
    monkeypatch.setattr(bulk, "BATCH_ROWS", 2)
    olivia = await world.as_("olivia")
    await imported(olivia, TREE + "".join(f"U{n},U,U{n + 1}\n" for n in range(6)) + "U6,U,HQ")
    rows = [f"p{n}@example.com,U0,p{n + 1}@example.com\n" for n in range(6)]
    await imported(olivia, "email,organization,manager\n" + "".join(rows) + "p6@example.com,U0,")
    assert await member(world, "p0", "organization { depth } manager { name }") == {
        "organization": {"depth": 7},
        "manager": {"name": "p1"},
    }


async def test_the_options_work_through_the_api(world, acme):
    content = "Haus;Flur;Wer\nKöln;x;pat@example.com".encode("cp850")
    options = {"columns": {"email": "Wer"}, "levels": ["Haus", "Flur"], "emptyValues": ["x"]}
    olivia = await world.as_("olivia")
    await imported(olivia, content, encoding="cp850", createOrganizations=True, **options)
    assert await member(world, "pat", "organization { name }") == {"organization": {"name": "Köln"}}


async def test_a_sheet_a_separator_and_orphans_can_be_asked_for_through_the_api(world, acme):
    content = workbook([["path"], ["Labs+Optics"]], [["code", "parent"], ["Lost", "Nowhere"]])
    olivia = await world.as_("olivia")
    report = await imported(olivia, content, sheet="Sheet", pathSeparator="+")
    assert report["organizationsCreated"] == 2
    assert (await refused(world, olivia, content, sheet="Sheet1"))["report"]["problems"]
    report = await imported(olivia, content, sheet="Sheet1", orphansAsRoots=True)
    assert report["organizationsCreated"] == 1


async def test_a_branch_admin_gets_no_root_by_way_of_orphans(world, acme):
    elena = await world.as_("elena")
    payload = await refused(world, elena, TREE + "New,New,Nowhere", orphansAsRoots=True)
    assert payload.codes == ["FORBIDDEN"]


async def test_a_file_past_the_servers_limit_is_a_user_error(world, acme, start_server):
    olivia = (await world.as_("olivia")).on(await start_server(max_import_rows=1))
    assert (await refused(world, olivia, TREE + "New,New,HQ")).codes == ["LIMIT_EXCEEDED"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("path\nA", {"columns": ["path"]}),
        ("path\nA", {"columns": {"colour": "path"}}),
        ("path\nA", {"encoding": "base64"}),
        ('[{"name\\ud800": "\\ud800", "parent": "\\u0000"}]', {}),
        ('[{"email": "x@example.com", "direct_grants": "\\ud800", "role": "\\u0000"}]', {}),
        ('[{"email": "x@example.com", "direct_grants": "nothing.*"}]', {}),
    ],
)
async def test_bad_input_is_refused_and_is_no_fault_of_the_servers(world, acme, content, options):
    payload = await refused(world, await world.as_("olivia"), content, **options)
    assert payload.codes or payload["report"]["problems"]
