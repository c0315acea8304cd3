import pytest

from tests.support.client import values
from tests.support.world import row_id

DRILL_DOWN = """{
  tenant {
    slug
    rootOrganizations { nodes {
      code path parent { code } memberCount(within: SUBTREE)
      members { nodes { name level role { key } } }
      children { nodes { code path memberCount(within: SUBTREE) members { nodes { name } } } }
    } }
  }
}"""


async def test_a_branch_admin_drills_down_from_their_own_organization(world, acme):
    data = await (await world.as_("elena")).query(DRILL_DOWN)

    (europe,) = data["tenant"]["rootOrganizations"]["nodes"]
    assert (europe["path"], europe["parent"], europe["memberCount"]) == ("Europe", None, 5)
    assert europe["members"]["nodes"] == [
        {"name": "Elena", "level": "ORGANIZATION_ADMIN", "role": {"key": "admin"}}
    ]
    assert values(europe["children"], "path") == ["Europe/France", "Europe/Germany"]
    assert values(europe["children"], "memberCount") == [1, 3]


async def test_siblings_and_ancestors_are_null_like_what_does_not_exist(world, acme):
    elena = await world.as_("elena")
    hidden = [acme.org["HQ"], acme.org["Brazil"], acme.member["andre"], acme.member["nora"]]
    ids = [acme.org["Berlin"], *hidden, acme.org["Berlin"][:-3], "org_", "", "✓"]

    data = await elena.query("query($ids: [ID!]!) { nodes(ids: $ids) { id } }", ids=ids)

    assert data["nodes"] == [{"id": acme.org["Berlin"]}, *[None] * 8]


def fanned_out(width):
    """Three levels with `width` organizations at each but the top, and a member in each."""
    lines = ["Top", "  - boss 3"]
    for n in range(width):
        lines += [f"  A{n}", f"    - a{n}", f"    B{n}", f"      - b{n}"]
    return "\n".join(lines)


EVERY_WAY = """{
  tenant { rootOrganizations { nodes {
    children(first: 1000) { totalCount nodes {
      path ancestors { name } parent { name } memberCount all: memberCount(within: SUBTREE)
      descendants { totalCount nodes { name } }
      below: members(within: SUBTREE) { nodes { name } }
      members { nodes {
        role { key permissions } manager { name } organization { code } tenant { slug }
        access { organizationIds permissions } reports { totalCount }
      } }
      children { nodes { path members { totalCount nodes { name } } } }
    } }
  } } }
}"""


@pytest.mark.parametrize("level", [2, 3])
async def test_statements_depend_on_the_query_and_not_on_the_rows(world, level):
    counts = []
    for slug, width in [("small", 5), ("large", 500)]:
        await world.tenant(slug, fanned_out(width).replace("boss 3", f"boss {level}"))
        boss = (await world.as_("boss")).at(slug)
        with world.server.statements() as seen:
            data = await boss.query(EVERY_WAY)
        (top,) = data["tenant"]["rootOrganizations"]["nodes"]
        assert values(top["children"], "all") == [2] * width
        counts.append([sql for sql, _ in seen])

    assert len(counts[0]) == len(counts[1]), "\n\n".join(counts[1])


async def test_a_drill_down_over_many_tenants_takes_as_many_statements_as_over_two(world):
    if world.services.database.distributed:
        pytest.skip("Citus runs a nested list tenant by tenant")
    staff, counts = await world.staff("petra"), []
    document = """{ tenants { nodes { rootOrganizations { nodes {
      memberCount(within: SUBTREE) children { nodes { path members { nodes { name } } } }
    } } } } }"""
    for slugs in ("ab", "cdefgh"):
        for slug in slugs:
            await world.tenant(slug, fanned_out(2))
        with world.server.statements() as seen:
            data = await staff.query(document)
        assert {
            t["rootOrganizations"]["nodes"][0]["memberCount"] for t in data["tenants"]["nodes"]
        } == {5}
        counts.append(len(seen))

    assert counts[0] == counts[1]


async def test_a_nested_page_is_one_statement_that_fetches_only_its_rows(world):
    people = "\n".join(
        f"O{o}\n" + "".join(f"  - p{o}.{m}\n" for m in range(14)) for o in range(500)
    )
    await world.tenant("wide", f"- boss 2\n{people}")
    boss = await world.as_("boss")
    document = (
        "{ tenant { organizations(first: 500) { nodes { members(first: 10) { nodes { id } } } } } }"
    )

    with world.server.statements() as seen:
        data = await boss.query(document)

    pages = values(data["tenant"]["organizations"], "members")
    assert [len(page["nodes"]) for page in pages] == [10] * 500
    # The eleventh row of each page tells whether there is a next one.
    assert [rows for sql, rows in seen if "ORDER BY members.name_key" in sql] == [500 * 11]


async def test_a_chain_two_thousand_deep_is_read_whole(world):
    chain = "\n".join(f"{' ' * n}N{n}" for n in range(2000))
    outline = chain.replace("N1\n", "N1\n  - boss 3\n", 1) + f"\n{' ' * 2000}- last"
    await world.tenant("deep", outline)

    data = await (await world.as_("boss")).query("""{ tenant {
      top: organization(code: "N1") { descendants { totalCount } memberCount(within: SUBTREE) }
      end: organization(code: "N1999") { depth path ancestors { code } }
    } }""")

    assert data["tenant"]["top"] == {"descendants": {"totalCount": 1998}, "memberCount": 2}
    end = data["tenant"]["end"]
    assert end["depth"] == 1999
    assert end["path"] == "/".join(f"N{n}" for n in range(1, 2000))
    assert [above["code"] for above in end["ancestors"]] == [f"N{n}" for n in range(1998, 0, -1)]


WALKS = """{ tenant { organizations { nodes {
  code path ancestors { code } descendants { totalCount } memberCount(within: SUBTREE)
} } } members { nodes { name } } }"""


@pytest.fixture
async def cycle(world, acme):
    """Europe > Germany > Berlin > Europe, with France hanging on it."""
    await world.sql(
        "UPDATE organizations SET parent_id = $1 WHERE code = 'Europe'", row_id(acme.org["Berlin"])
    )


@pytest.mark.usefixtures("cycle")
async def test_a_cycle_does_not_give_an_admin_on_it_their_former_ancestors(world):
    data = await (await world.as_("wanda")).query(WALKS)

    assert data == {"tenant": None, "members": {"nodes": []}}


@pytest.mark.usefixtures("cycle")
async def test_a_cycle_leaves_the_reach_of_an_admin_beside_it_as_it_was(world):
    data = await (await world.as_("andre")).query(WALKS)

    assert values(data["tenant"]["organizations"], "path") == ["Americas", "Americas/Brazil"]


@pytest.mark.usefixtures("cycle")
async def test_walks_over_a_cycle_end_for_a_viewer_of_the_whole_tenant(world):
    data = await (await world.as_("olivia")).query(WALKS)

    paths = {node["code"]: node["path"] for node in data["tenant"]["organizations"]["nodes"]}
    assert len(paths) == 7
    assert paths["France"] == "Germany/Berlin/Europe/France"
