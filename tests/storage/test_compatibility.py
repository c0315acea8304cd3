"""Clients and backups of earlier releases go on working."""

import pytest
from graphql import build_schema, find_breaking_changes
from pydantic import SecretStr

from db.admin.migrate import known_revisions
from db.backup import restore
from graph import schema
from graph.demo.accounts import PASSWORD
from tests.storage.make_baseline import FOLDER, SECRET_KEY, record
from tests.storage.sample import AWKWARD, contents
from tests.support.client import Client, values
from tests.support.server import serving

BACKUPS = sorted(FOLDER.glob("*/*.backup"))
READ = """{
  tenant { slug }
  members(filter: {search: "Mia"}) { nodes { email organization { path } } }
  notices { nodes { body } }
  savedFilter(surface: "members") { filter }
  auditEvents(filter: {actions: ["invitation.*"]}) { nodes { action } }
}"""


@pytest.fixture(scope="module")
def present():
    return schema.build_schema().as_str()


def breaking_changes(sdl):
    released = [build_schema(path.read_text("utf-8")) for path in FOLDER.glob("*/schema.graphql")]
    return [
        change.description
        for baseline in released
        for change in find_breaking_changes(baseline, build_schema(sdl))
    ]


def test_the_schema_has_no_breaking_change_against_the_baseline(present):
    assert breaking_changes(present) == []


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("  isOwner:", "  owns:", "isOwner"),
        ("  depth: Int!", "  depth: Int", "depth"),
        ("input LoginInput {", "input LoginInput { code: String!", "code"),
    ],
    ids=["a renamed field", "a field that may now be null", "a new required input"],
)
def test_a_breaking_change_is_noticed(present, old, new, named):
    assert any(named in change for change in breaking_changes(present.replace(old, new)))


def test_the_baseline_has_a_backup():
    assert BACKUPS


def test_the_baseline_of_a_release_is_not_recorded_over():
    release = FOLDER / "233c7a6"
    before = {path.name: path.read_bytes() for path in release.iterdir()}

    with pytest.raises(SystemExit, match="stays as it was recorded"):
        record(release)

    assert {path.name: path.read_bytes() for path in release.iterdir()} == before
    assert before.keys() == {"0.1.0.backup", "CONTRIBUTING.md", "schema.graphql"}


@pytest.mark.parametrize("path", BACKUPS, ids=lambda path: path.parent.name)
async def test_the_backup_of_a_release_is_restored_migrated_and_served(path, empty_url, settings):
    await restore(empty_url, path)

    assert known_revisions()[0] in (await contents(empty_url))["alembic_version"][0]
    settings = settings.model_copy(update={"secret_key": SecretStr(SECRET_KEY)})
    async with serving(settings, empty_url) as server:
        login = await Client(server).do(
            "login", "session { accessToken }", email="owner@acme.example", password=PASSWORD
        )
        owner = Client(server, login["session"]["accessToken"])
        data = await owner.query(READ)
        await owner.do("memberAdd", email="later@example.com", name="Later")

    assert data["tenant"] == {"slug": "acme"}
    (mia,) = data["members"]["nodes"]
    assert mia["email"] == "member@acme.example"
    assert mia["organization"]["path"].count("/") >= 5
    assert AWKWARD in values(data["notices"], "body")
    assert data["savedFilter"]["filter"]["search"] == "ada"
    assert values(data["auditEvents"], "action") == ["invitation.created"]
