import pytest
from playwright.async_api import expect

pytestmark = pytest.mark.browser


async def test_a_siblings_deep_link_shows_not_found(console, world, acme):
    await world.tenant("globex", "- gina owner")
    brazil, bruna = acme.org["Brazil"], acme.member["bruna"]
    await console.log_in("elena", f"t/acme/tree/{acme.org['France']}")
    await console.lists("Fred")

    await console.go("t/acme/tree/no-such-id")
    await console.is_titled("Not found")
    unknown = await console.main.inner_text()
    closed = [f"t/acme/tree/{brazil}", f"t/acme/chart/{brazil}", f"t/acme/member/{bruna}"]
    for path in [*closed, "t/globex/members", "platform/tenants"]:
        await console.go(path)
        assert await console.main.inner_text() == unknown, path


async def test_a_member_is_offered_only_what_they_may_do(console, acme):
    await console.log_in("mia")
    sections = console.page.get_by_role("navigation", name="Sections").get_by_role("link")
    await expect(sections).to_have_text(["Organizations", "Chart", "Board"])
    await console.shows("Members are not shown to you")
    await expect(console.main.get_by_role("button")).to_have_count(0)
    await console.go("t/acme/members")
    await console.is_titled("You do not have access to this page")


async def test_an_admin_is_offered_nothing_above_their_own_rights(console, acme):
    await console.log_in("elena")
    await console.press("More actions")
    offered = console.page.locator(".popover:popover-open").get_by_role("button")
    await expect(offered).to_have_text(["Rename or edit", "Add a member"])

    await console.press("Add a member")
    levels = console.dialog.get_by_label("Level", exact=True).locator("option")
    await expect(levels.first).to_have_text("Organization admin")
    roles = console.dialog.get_by_label("Role", exact=True).locator("option")
    await expect(roles).to_have_text(["The usual one for the level", "Admin", "Member"])


@pytest.mark.parametrize(
    ("person", "filters", "most_senior"),
    [
        ("olivia", ["Tenant", "Organization"], "Tenant admin"),
        ("elena", ["Organization"], "Organization admin"),
        ("wanda", [], "Workspace admin"),
    ],
)
async def test_member_filters_follow_filter_options(console, acme, person, filters, most_senior):
    await console.log_in(person, "t/acme/members")
    labels = console.page.get_by_role("search").locator("label")
    await expect(labels).to_have_text(["Name or e-mail", *filters, "Level", "Status"])
    await expect(console.page.get_by_label("Level").locator("option").nth(1)).to_have_text(
        most_senior
    )
