"""Where an inquiry starts, and where it goes next."""

import pytest

from tests.board.helpers import api_client, ask, place_of
from tests.support.world import DEFAULT_PRODUCT, row_id

SPARSE = """
Top
  - boss 3
  Empty
    Team
      - lead 5
      - asker
Aside
  - olivia owner
"""


async def whole_route(root, inquiry_id):
    route = [await place_of(root, inquiry_id)]
    while route[-1] != "PLATFORM":
        await root.do("inquiryEscalate", id=inquiry_id)
        route.append(await place_of(root, inquiry_id))
    return route


async def test_an_inquiry_starts_at_the_nearest_place_with_another_handler(world, acme, root):
    starts = {"mia": "Berlin", "gus": "Germany", "fred": "Europe", "tara": "HQ", "nora": "TENANT"}
    for name, place in starts.items():
        assert await place_of(root, await ask(await world.as_(name))) == place


async def test_escalation_skips_places_without_a_handler(world, root):
    await world.tenant("sparse", SPARSE)
    await world.staff("flo", product=await world.product("fleet"))
    powerless = await world.global_role("powerless", ["audit.view"])
    await world.staff("ida", product=DEFAULT_PRODUCT, role=powerless)
    inquiry_id = await ask(await world.as_("asker"))
    assert await whole_route(root, inquiry_id) == ["Team", "Top", "TENANT", "PLATFORM"]


async def test_a_sole_owner_asks_the_products_staff(world, root):
    await world.tenant("solo", "HQ\n  - olivia owner")
    await world.staff("sam", product=DEFAULT_PRODUCT)
    assert await whole_route(root, await ask(await world.as_("olivia"))) == ["PRODUCT", "PLATFORM"]


async def test_without_a_tree_an_inquiry_starts_at_the_tenant(world, root):
    await world.tenant("flat", "- olivia owner\n- asker")
    assert await place_of(root, await ask(await world.as_("asker"))) == "TENANT"


async def test_staff_ask_above_the_tenant(world, acme, root):
    sam = await world.staff("sam", product=DEFAULT_PRODUCT)
    assert await place_of(sam, await ask(sam, tenantId=acme.id)) == "PLATFORM"
    await world.staff("sue", product=DEFAULT_PRODUCT)
    assert await place_of(sam, await ask(sam, tenantId=acme.id)) == "PRODUCT"
    assert await place_of(root, await ask(root, tenantId=acme.id)) == "PLATFORM"


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ("UPDATE roles SET grants = '{board.handle}' WHERE key = 'desk'", "Team"),
        ("UPDATE roles SET grants = '{board.*}' WHERE key = 'desk'", "Team"),
        ("UPDATE roles SET grants = '{board.post}' WHERE key = 'desk'", "Top"),
        ("UPDATE roles SET grants = '{*}', active = false WHERE key = 'desk'", "Top"),
        ("UPDATE members SET direct_grants = '{*}' WHERE level = 5", "Team"),
        ("UPDATE members SET direct_grants = '{*}', status = 'SUSPENDED' WHERE level = 5", "Top"),
        ("UPDATE members SET role_id = NULL, global_role_id = {role} WHERE level = 5", "Team"),
    ],
)
async def test_a_handler_is_an_active_member_with_the_permission(world, root, change, place):
    await world.tenant("sparse", SPARSE.replace("lead 5", "lead 5 desk"), roles={"desk": []})
    role_id = await world.global_role("support", ["board.handle"])
    await world.sql(change.replace("{role}", str(row_id(role_id))))
    assert await place_of(root, await ask(await world.as_("asker"))) == place


async def test_an_api_client_does_not_make_its_place_a_stop(world, acme, root):
    await api_client(world, acme, "admin", "France")
    assert await place_of(root, await ask(await world.as_("fred"))) == "Europe"
