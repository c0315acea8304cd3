import csv
import io

import pytest

from tests.imports.api import download, imported

DETAILS = """kind,code,name,parent_code,type,org_level,active,email,organization_code,role,manager,status,direct_grants
organization,007,=SUM(A1),Berlin,Lab,4,false,,,,,,
organization,Empty,"Empty, too",,,,,,,,,,
member,,@Zoë,,,,,zoe@example.com,007,member,andre@example.com,SUSPENDED,audit.view members.*
"""  # noqa: E501


def rows_of(response):
    assert response.status_code == 200
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


@pytest.fixture
async def olivia(world, acme):
    client = await world.as_("olivia")
    await imported(client, DETAILS)
    return client


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
async def test_an_export_imports_into_another_tenant_as_the_same(world, olivia, file_format):
    copy, root = await world.tenant("copy"), await world.staff("root")
    response = await download(olivia, "acme", f"?format={file_format}")
    assert f"directory.{file_format}" in response.headers["content-disposition"]
    await imported(root, response.content, tenantId=copy.id)
    original, copied = [rows_of(await download(root, slug)) for slug in ("acme", "copy")]
    assert sorted(map(str, copied)) == sorted(map(str, original))
    zoe = next(row for row in copied if row["email"] == "zoe@example.com")
    assert (zoe["name"], zoe["status"], zoe["manager"]) == (
        "'@Zoë",
        "SUSPENDED",
        "andre@example.com",
    )


async def test_an_export_stops_at_the_edge_of_the_viewers_reach(world, olivia):
    response = await download(await world.as_("elena"), "acme")
    rows = rows_of(response)
    assert {row["code"] for row in rows} == {"", "Europe", "Germany", "France", "Berlin", "007"}
    assert {row["email"].partition("@")[0] for row in rows} == {
        *("", "elena", "wanda", "gus", "mia", "fred", "zoe")
    }
    assert "HQ" not in response.text
    assert "andre" not in response.text


async def test_a_branch_imports_back_without_losing_what_lies_beyond_it(world, olivia):
    elena = await world.as_("elena")
    rows = rows_of(response := await download(elena, "acme"))
    assert (await imported(elena, response.content))["unchanged"] == len(rows)


async def test_a_removed_member_is_not_exported(olivia, acme):
    await olivia.do("memberRemove", id=acme.member["mia"], confirm="mia@example.com")
    assert "mia@" not in (await download(olivia, "acme")).text


async def test_without_the_right_to_view_organizations_none_is_named(world):
    await world.tenant("acme", "Secret\n  - rita 3 reader", roles={"reader": ["members.view"]})
    response = await download(await world.as_("rita"), "acme")
    assert [row["email"] for row in rows_of(response)] == ["rita@example.com"]
    assert "Secret" not in response.text


async def test_an_export_is_refused_by_its_cause(world, olivia):
    await world.tenant("other", "- otto owner")
    attempts = [
        (world.anonymous, "acme", ""),
        (await world.as_("mia"), "acme", ""),
        (await world.as_("otto"), "acme", ""),
        (olivia, "nowhere", ""),
        (olivia, "acme", "?format=pdf"),
    ]
    statuses = [(await download(*attempt)).status_code for attempt in attempts]
    assert statuses == [401, 403, 404, 404, 400]
