import asyncio

import pytest

from db.keys import MAX_PRODUCT_ID
from graph.actions.platform import products
from tests.support.reading import events, refusal, tenant
from tests.support.world import DEFAULT_PRODUCT

PRODUCT = "product { id slug name plan featureFlags theme brand signup { policy redirect } }"


async def test_a_platform_admin_creates_a_product_that_can_hold_tenants(root):
    created = await root.do("productCreate", PRODUCT, slug="Fleet", name=" Fleet ", plan="pro")
    product = created["product"]
    assert (product["slug"], product["name"], product["plan"]) == ("fleet", "Fleet", "pro")
    made = await root.do(
        "tenantCreate", "tenant { product { slug } }", slug="t", name="T", productId=product["id"]
    )
    assert made["tenant"]["product"]["slug"] == "fleet"
    assert [e["action"] for e in await events(root, targetId=product["id"])] == ["product.created"]


async def test_nobody_else_creates_a_product(world, olivia, staff_with):
    saas = await world.staff("saas", product=DEFAULT_PRODUCT)
    for caller in (olivia, saas, await staff_with("admin.staff.manage")):
        assert (await caller.attempt("productCreate", slug="x", name="X")).codes == ["FORBIDDEN"]


async def test_one_product_slug_created_twice_at_once_is_taken_once(root):
    both = await asyncio.gather(*(root.attempt("productCreate", slug="x", name=n) for n in "AB"))
    assert sorted(payload.codes for payload in both) == [[], ["TAKEN"]]


async def test_the_last_product_id_holds_tenants_and_none_comes_after_it(world, root):
    await world.sql("INSERT INTO products VALUES ($1, 'late', 'Late')", MAX_PRODUCT_ID - 1)
    last = (await root.do("productCreate", PRODUCT, slug="last", name="Last"))["product"]
    made = await root.do("tenantCreate", "tenant { id }", slug="t", name="T", productId=last["id"])
    assert await tenant(root, made["tenant"]["id"]) == {"slug": "t"}
    assert (await root.attempt("productCreate", slug="x", name="X")).codes == ["LIMIT_EXCEEDED"]


async def test_a_product_update_keeps_what_is_left_out_and_clears_what_is_null(root):
    brand = {"name": "Fleet", "logoUrl": "https://example.com/a.png", "color": "#0A0b0c", "x": 1}
    await root.do(
        "productUpdate",
        id=DEFAULT_PRODUCT,
        plan="pro",
        featureFlags={"beta": True},
        theme={"dark": True},
        brand=brand,
        signup={"policy": "AUTO", "redirect": "/"},
    )
    changed = await root.do(
        "productUpdate", PRODUCT, id=DEFAULT_PRODUCT, plan=None, theme=None, signup={"policy": None}
    )
    assert changed["product"] == {
        "id": DEFAULT_PRODUCT,
        "slug": "default",
        "name": "Tenantry",
        "plan": None,
        "featureFlags": {"beta": True},
        "theme": {},
        "brand": brand,
        "signup": {"policy": None, "redirect": "/"},
    }
    assert (await events(root, actions=["product.updated"]))[0]["changes"] == {
        "plan": {"old": "pro", "new": None},
        "theme": {"old": {"dark": True}, "new": {}},
        "signup.policy": {"old": "AUTO", "new": None},
    }


@pytest.mark.parametrize(
    "brand",
    [
        [],
        {"name": 3},
        {"name": " "},
        {"name": "A\r\nBcc: x@example.com"},
        {"logoUrl": "http://example.com/a.png"},
        {"logoUrl": "javascript:alert(1)"},
        {"logoUrl": 'https://example.com/"onload="x'},
        {"logoUrl": "https:///a.png"},
        {"logoUrl": "https://[/"},
        {"color": "red"},
        {"color": "#fff"},
        {"color": "#ffffff\n"},
    ],
)
async def test_a_brand_that_a_page_could_not_hold_is_refused(root, brand):
    answer = await root.attempt("productUpdate", id=DEFAULT_PRODUCT, name="New", brand=brand)
    assert refusal(answer) == ("INVALID", "brand")
    assert await events(root, actions=["product.*"]) == []


async def test_a_products_admin_changes_their_own_product_and_finds_no_other(world):
    fleet = await world.product("fleet")
    saas = await world.staff("saas", product=fleet)
    await saas.do("productUpdate", id=fleet, name="Mine")
    answers = [
        await saas.attempt("productUpdate", id=other, name="Mine")
        for other in (DEFAULT_PRODUCT, "prd_99", "nonsense")
    ]
    assert refusal(answers[0]) == ("NOT_FOUND", "id")
    assert answers == [answers[0]] * 3


async def test_changing_a_product_takes_the_permission(olivia, staff_with):
    define = {"productId": DEFAULT_PRODUCT, "name": "a.b", "description": "B"}
    for caller in (olivia, await staff_with("admin.tenants.*")):
        assert (await caller.attempt("productUpdate", id=DEFAULT_PRODUCT)).codes == ["FORBIDDEN"]
        assert (await caller.attempt("permissionDefine", **define)).codes == ["FORBIDDEN"]
    await (await staff_with("admin.products.manage")).do("permissionDefine", **define)


async def define(client, name, description="Does it."):
    return await client.attempt(
        "permissionDefine",
        "product { permissions { name description } }",
        productId=DEFAULT_PRODUCT,
        name=name,
        description=description,
    )


async def test_a_defined_permission_is_held_by_owners_of_that_product_alone(world, acme, root):
    other = await world.tenant("other", "- otto owner", product=await world.product("fleet"))
    await define(root, "invoices.approve")
    for person, own, held in (
        ("olivia", acme, True),
        ("tara", acme, False),
        ("otto", other, False),
    ):
        seen = await tenant(await world.as_(person), own.id, "viewerAccess { permissions }")
        assert ("invoices.approve" in seen["viewerAccess"]["permissions"]) is held


async def test_a_permission_defined_again_gets_the_new_description(root):
    await define(root, "invoices.approve", "Old.")
    again = await define(root, "invoices.approve", "New.")
    assert again["product"]["permissions"] == [{"name": "invoices.approve", "description": "New."}]


async def test_a_permission_is_a_dotted_name_outside_the_built_in_subjects(root):
    names = ["admin.x", "members.export", "tasks.view", "plain", "a.*", "*", "a..b", "A.b", "a b.c"]
    for name in names:
        assert refusal(await define(root, name)) == ("INVALID", "name"), name
    assert (await define(root, "membership.view")).codes == []


async def test_a_product_has_a_limited_number_of_permissions(world, root):
    await world.sql(
        "INSERT INTO product_permissions SELECT 1, 'p.n' || n, '' FROM generate_series(1, $1) n",
        products.MAX_PERMISSIONS,
    )
    assert (await define(root, "one.more")).codes == ["LIMIT_EXCEEDED"]
    assert (await define(root, "p.n1")).codes == []
