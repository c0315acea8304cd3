from tests.support.client import values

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
