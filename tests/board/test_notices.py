import pytest

from graph.actions.board.notices import MAX_BODY_LENGTH
from tests.board.helpers import api_client, post, read, titles, try_post
from tests.support.client import values
from tests.support.world import DEFAULT_PRODUCT

FROM_ABOVE = {"platform", "default", "acme"}
BRANCHES = {"HQ", "Europe", "Germany", "Berlin", "France", "Americas", "Brazil"}


@pytest.fixture
async def posted(world, acme, root):
    """One notice from every place, titled after it. The ids, by title."""
    fleet = await world.product("fleet")
    globex = await world.tenant("globex", "- greta owner\n- fred", product=fleet)
    sources = {
        "platform": ("PLATFORM", None),
        "default": ("PRODUCT", DEFAULT_PRODUCT),
        "fleet": ("PRODUCT", fleet),
        "acme": ("TENANT", acme.id),
        "globex": ("TENANT", globex.id),
        **{code: ("ORGANIZATION", acme.org[code]) for code in BRANCHES},
    }
    return {title: await post(root, *source, title) for title, source in sources.items()}


async def test_everyone_gets_their_chain_and_what_they_may_edit_by_list_and_by_id(
    world, acme, root, posted
):
    powerless = await world.global_role("powerless", ["organizations.view"])
    fred, in_france = await world.as_("fred"), FROM_ABOVE | {"HQ", "Europe", "France"}
    americas = FROM_ABOVE | {"HQ", "Americas"}
    expected = [
        (await world.as_("mia"), FROM_ABOVE | {"HQ", "Europe", "Germany", "Berlin"}, set()),
        (await world.as_("andre"), americas | {"Brazil"}, {"Americas", "Brazil"}),
        (await world.as_("nora"), FROM_ABOVE | BRANCHES, {"acme", *BRANCHES}),
        (await world.as_("greta"), {"platform", "fleet", "globex"}, {"globex"}),
        (fred, in_france | {"fleet", "globex"}, set()),
        (fred.at("acme"), in_france, set()),
        (await api_client(world, acme, "member", "Americas"), americas, set()),
        (root, set(posted), set(posted)),
        (root.at("acme"), FROM_ABOVE | BRANCHES, FROM_ABOVE | BRANCHES),
        (
            await world.staff("sam", product=DEFAULT_PRODUCT),
            FROM_ABOVE | BRANCHES,
            {"default", "acme", *BRANCHES},
        ),
        (await world.staff("ida", role=powerless), {"platform"}, set()),
    ]
    by_ids = "query($ids: [ID!]!) { nodes(ids: $ids) { ... on Notice { title viewerCanEdit } } }"
    for client, seen, editable in expected:
        assert await titles(client) == seen
        found = (await client.query(by_ids, ids=list(posted.values())))["nodes"]
        assert {node["title"] for node in found if node} == seen
        assert {node["title"] for node in found if node and node["viewerCanEdit"]} == editable
        for title, notice_id in posted.items():
            refusal = ["FORBIDDEN"] if title in seen else ["NOT_FOUND"]
            answer = await client.attempt("noticeUpdate", id=notice_id, title=title)
            assert answer.codes == ([] if title in editable else refusal), title


async def test_a_notice_from_above_shows_its_tier_but_not_its_place(world, posted):
    mia, fields = await world.as_("mia"), "postedFrom tenant { slug } organization { code }"
    names = ("platform", "default", "acme", "Europe", "Berlin")
    assert [list((await read(mia, posted[name], fields)).values()) for name in names] == [
        ["PLATFORM", None, None],
        ["PRODUCT", None, None],
        ["TENANT", {"slug": "acme"}, None],
        ["ORGANIZATION", {"slug": "acme"}, None],
        ["ORGANIZATION", {"slug": "acme"}, {"code": "Berlin"}],
    ]


async def test_notices_page_newest_first_and_filter_by_kind(world, acme):
    elena = await world.as_("elena")
    for title, kind in [("1", "NOTICE"), ("2", "FAQ"), ("3", "NOTICE"), ("4", "NOTICE")]:
        await post(elena, "ORGANIZATION", title=title, kind=kind)
    document = """query($after: String) {
      notices(first: 2, after: $after, kind: NOTICE) { nodes { title } pageInfo { endCursor } }
    }"""
    first = (await elena.query(document))["notices"]
    second = (await elena.query(document, after=first["pageInfo"]["endCursor"]))["notices"]
    assert (values(first, "title"), values(second, "title")) == (["4", "3"], ["1"])


async def test_posting_takes_the_permission_and_reach_over_the_source(world, acme, root):
    fleet = await world.product("fleet")
    globex = await world.tenant("globex", "- greta owner")
    mia, elena, nora = [await world.as_(name) for name in ("mia", "elena", "nora")]
    sam = await world.staff("sam", product=DEFAULT_PRODUCT)
    ida = await world.staff("ida", role=await world.global_role("powerless", ["audit.view"]))
    robot = await api_client(world, acme, "admin", "Europe")
    cases = [
        (elena, "ORGANIZATION", acme.org["Berlin"], None),
        (elena, "ORGANIZATION", acme.org["HQ"], "NOT_FOUND"),
        (elena, "ORGANIZATION", acme.org["Brazil"], "NOT_FOUND"),
        (elena, "ORGANIZATION", acme.id, "NOT_FOUND"),
        (mia, "ORGANIZATION", acme.org["Berlin"], "FORBIDDEN"),
        (robot, "ORGANIZATION", None, None),
        (robot, "TENANT", None, "FORBIDDEN"),
        (nora, "ORGANIZATION", None, "INVALID"),
        (nora, "TENANT", None, None),
        (nora, "TENANT", globex.id, "NOT_FOUND"),
        (elena, "TENANT", acme.id, "FORBIDDEN"),
        (nora, "PRODUCT", None, "FORBIDDEN"),
        (sam, "PRODUCT", None, None),
        (sam, "PRODUCT", fleet, "NOT_FOUND"),
        (sam, "PLATFORM", None, "FORBIDDEN"),
        (ida, "PLATFORM", None, "FORBIDDEN"),
        (root, "PLATFORM", acme.id, "INVALID"),
        (root, "TENANT", None, "TENANT_REQUIRED"),
        (root.at("acme"), "PLATFORM", None, None),
        (root.at("acme"), "PRODUCT", None, None),
        (root.at("acme"), "PRODUCT", fleet, "NOT_FOUND"),
        (root.at("acme"), "TENANT", globex.id, "NOT_FOUND"),
    ]
    for number, (client, tier, source, code) in enumerate(cases):
        answer = await try_post(client, tier, source, str(number))
        assert answer.codes == ([code] if code else []), number
        if code == "NOT_FOUND":
            assert answer["userErrors"][0]["field"] == ["sourceId"]
    assert await titles(root) == {str(n) for n, case in enumerate(cases) if case[-1] is None}


async def test_an_update_changes_only_what_it_gives(world, acme):
    notice_id = await post(await world.as_("gus"), "ORGANIZATION")
    await (await world.as_("elena")).do("noticeUpdate", id=notice_id, body="Line 1\n<b>2</b>")
    shown = await read(await world.as_("mia"), notice_id, "title body")
    assert shown == {"title": "News", "body": "Line 1\n<b>2</b>"}


async def test_only_someone_who_may_edit_a_notice_deletes_it(world, root, posted):
    for name, code in [("gus", "FORBIDDEN"), ("andre", "NOT_FOUND")]:
        answer = await (await world.as_(name)).attempt("noticeDelete", id=posted["Germany"])
        assert answer.codes == [code]
    for client, title in [(await world.as_("elena"), "Germany"), (root, "platform")]:
        deleted = await client.do("noticeDelete", "deletedId", id=posted[title])
        assert deleted["deletedId"] == posted[title]
        assert (await client.attempt("noticeDelete", id=posted[title])).codes == ["NOT_FOUND"]
    assert await titles(root) == set(posted) - {"Germany", "platform"}


async def test_text_that_is_blank_or_past_its_limit_is_refused(world, acme):
    elena = await world.as_("elena")
    notice_id = await post(elena, "ORGANIZATION", title="t" * 500, body="b" * MAX_BODY_LENGTH)
    for field, text, code in [
        ("title", "t" * 501, "LIMIT_EXCEEDED"),
        ("body", "b" * (MAX_BODY_LENGTH + 1), "LIMIT_EXCEEDED"),
        ("title", " ", "INVALID"),
        ("body", "\n", "INVALID"),
    ]:
        for answer in (
            await try_post(elena, "ORGANIZATION", **{field: text}),
            await elena.attempt("noticeUpdate", id=notice_id, **{field: text}),
        ):
            assert (answer.codes, answer["userErrors"][0]["field"]) == ([code], [field])
    assert (await elena.attempt("noticeUpdate", id=notice_id, body=None)).codes == ["INVALID"]
    assert await titles(elena) == {"t" * 500}


async def test_each_change_to_a_notice_is_audited_at_its_place(world, acme):
    gus = await world.as_("gus")
    notice_id = await post(gus, "ORGANIZATION")
    await gus.do("noticeUpdate", id=notice_id, title="Better news")
    await gus.do("noticeDelete", id=notice_id)
    document = '{ auditEvents(filter: {actions: ["notice.*"]}) { nodes { action changes } } }'
    events = (await gus.query(document))["auditEvents"]
    assert values(events, "action") == ["notice.deleted", "notice.updated", "notice.posted"]
    assert events["nodes"][1]["changes"] == {"title": {"old": "News", "new": "Better news"}}
    assert (await (await world.as_("andre")).query(document))["auditEvents"]["nodes"] == []


async def test_the_board_takes_a_login(world):
    for field in ("notices", "inquiries"):
        answer = await world.anonymous.send(f"{{ {field} {{ totalCount }} }}")
        assert answer.codes == ["UNAUTHENTICATED"]
