import pytest
from playwright.async_api import expect

from tests.support.world import DEFAULT_PRODUCT

pytestmark = pytest.mark.browser

MARKUP = '<u>Tom & "Jo"</u><img src=x>'


async def name_everything(world, acme):
    """Returns an invitation's link and an inquiry's id."""
    olivia, petra = await world.as_("olivia"), await world.staff("petra")
    place = {"organizationId": acme.org["HQ"]}
    await petra.do("productUpdate", id=DEFAULT_PRODUCT, name=MARKUP, brand={"name": MARKUP})
    await petra.do("staffGrant", email="sam@example.com", name=MARKUP, level="PLATFORM_ADMIN")
    await olivia.do("tenantUpdate", name=MARKUP)
    await olivia.do("organizationUpdate", id=acme.org["HQ"], name=MARKUP, code=MARKUP, type=MARKUP)
    await olivia.do("memberUpdate", id=acme.member["olivia"], name=MARKUP)
    await olivia.do("roleCreate", key="odd", name=MARKUP, grants=["tasks.view"])
    await olivia.do("apiClientCreate", name=MARKUP, kind="TOKEN", roleId=acme.role["member"])
    await olivia.do("noticePost", **{"from": "TENANT"}, title=MARKUP, body=MARKUP)
    invited = await olivia.do(
        "invitationCreate", "acceptUrl", email="pat@example.com", sendEmail=False, **place
    )
    asked = await olivia.do("inquiryOpen", "inquiry { id }", subject=MARKUP, body=MARKUP)
    return invited["acceptUrl"], asked["inquiry"]["id"]


async def test_a_name_made_of_markup_shows_as_text_everywhere(console, world, acme):
    link, inquiry = await name_everything(world, acme)

    async def shows_text(where):
        await expect(where.get_by_text(MARKUP).first).to_be_visible()
        await expect(console.page.locator("u, img")).to_have_count(0)

    await console.open(link)
    await shows_text(console.main)
    await console.log_in("olivia")
    pages = ["chart", "members", f"member/{acme.member['olivia']}", "invitations", "roles", "board"]
    pages += ["board/inquiries", f"inquiry/{inquiry}", "integrations", "settings", "account"]
    for path in [*pages, "audit", "tree"]:
        await console.go(f"t/acme/{path}")
        await shows_text(console.main)
    await expect(console.page).to_have_title(f"Organizations · {MARKUP}")

    await console.page.get_by_role("combobox", name="Find an organization").click()
    await shows_text(console.page.get_by_role("listbox"))
    await console.from_menu("Delete")
    await shows_text(console.dialog)

    await console.log_in("petra", "login")
    for path in ["tenants", "products", f"product/{DEFAULT_PRODUCT}", "staff", "members", "audit"]:
        await console.go(f"platform/{path}")
        await shows_text(console.main)
