"""Input past a limit is refused by a real server, whose memory and processor time are capped."""

import json
import sys

import psutil
import pytest
from graphql import get_introspection_query

from tests.conftest import SECRET_KEY
from tests.support.server import serving_process

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="caps another process's resources"),
]

MORE_MEMORY = 400 * 1024 * 1024
SECONDS_A_CASE = 5


def nested(opening, core, closing, times):
    return opening * times + core + closing * times


def from_roots(selection):
    return f"{{ tenant {{ rootOrganizations {{ nodes {{ {selection} }} }} }} }}"


def doubling(times):
    steps = (
        f"fragment F{n} on Organization {{ {aliases(f'parent {{ ...F{n + 1} }}', 2)} }}"
        for n in range(times)
    )
    return f"{from_roots('...F0')} {' '.join(steps)} fragment F{times} on Organization {{ id }}"


def aliases(field, times):
    return " ".join(f"a{number}: {field}" for number in range(times))


def with_variable(text):
    query = json.dumps("query($f: MemberFilter) { members(filter: $f) { totalCount } }")
    return f'{{"query": {query}, "variables": {{"f": {text}}}}}'.encode()


LOOP = "children { nodes { parent { ", "id", " } } }"
TYPES = "fields { type { ofType { ", "name", " } } }"
TOO_MUCH = {
    "deep selections": (from_roots(nested("parent { ", "id", " }", 101)), "depth"),
    "braces alone": ("{a" * 200_000, "limit"),
    "a deep value": (
        f"{{ members(filter: {nested('[', '', ']', 5_000)}) {{ totalCount }} }}",
        "depth",
    ),
    "a deep variable": (with_variable(nested("[", "", "]", 500)), "depth"),
    "deep JSON": (with_variable(nested("[", "", "]", 400_000)), "depth"),
    "many tokens": ("{ " + "__typename " * 30_000 + "}", "tokens"),
    "many aliases": (f"{{ {aliases('__typename', 6_000)} }}", "fields"),
    "one field repeated": ("{ " + "viewer { __typename } " * 2_000 + "}", "limit"),
    "doubling fragments": (doubling(40), "limit"),
    "a parent and child loop": (from_roots(nested(*LOOP, 30)), "objects"),
    "aliases in a loop": (from_roots(nested(LOOP[0], aliases("name", 4_000), LOOP[2], 12)), "size"),
    "an introspection loop": (f"{{ __schema {{ types {{ {nested(*TYPES, 10)} }} }} }}", "limit"),
    "introspection by aliases": (
        f"{{ {aliases('__schema { types { fields { args { name } } } }', 900)} }}",
        "limit",
    ),
    "a large page": ("{ members(first: 1001) { nodes { id } } }", "1,000"),
    "a large body": (b" " * 2_000_000, "1,048,576"),
}


@pytest.fixture(scope="module")
async def capped_server(database_url, settings):
    env = {
        "TENANTRY_DATABASE_URL": database_url,
        "TENANTRY_DATA_DIR": settings.data_dir,
        "TENANTRY_SECRET_KEY": SECRET_KEY,
        "TENANTRY_EXECUTOR": settings.executor,
        "TENANTRY_STATEMENT_CACHE": settings.statement_cache,
    }
    async with serving_process("serve", env=env) as server:
        process = psutil.Process(server.process.pid)
        process.rlimit(psutil.RLIMIT_DATA, (process.memory_info().data + MORE_MEMORY,) * 2)
        yield server


@pytest.fixture
async def olivia(world, acme, capped_server):
    """The system kills the server if this test takes it too long."""
    process = psutil.Process(capped_server.process.pid)
    allowed = SECONDS_A_CASE * (1 if world.services.settings.executor == "engine" else 6)
    seconds = int(sum(process.cpu_times()[:2])) + allowed
    process.rlimit(psutil.RLIMIT_CPU, (seconds, psutil.RLIM_INFINITY))
    return (await world.as_("olivia")).on(capped_server)


@pytest.mark.parametrize("case", TOO_MUCH)
async def test_too_much_is_refused_by_name_and_the_server_goes_on(olivia, case):
    sent, words = TOO_MUCH[case]
    body = sent if isinstance(sent, bytes) else json.dumps({"query": sent})
    headers = {"Authorization": f"Bearer {olivia.token}", "Content-Type": "application/json"}

    answer = (await olivia.server.http.post("/graphql", content=body, headers=headers)).json()

    (error,) = answer["errors"]
    assert (answer.get("data"), error["extensions"]["code"]) == (None, "LIMIT_EXCEEDED")
    assert words in error["message"]
    assert await olivia.query("{ tenant { slug } }") == {"tenant": {"slug": "acme"}}


async def test_graphiqls_introspection_passes(olivia):
    query = get_introspection_query(specified_by_url=True, input_value_deprecation=True)

    assert len((await olivia.query(query))["__schema"]["types"]) > 100


async def test_a_deep_drill_down_with_the_largest_pages_passes(olivia):
    level = "name members(first: 1000) { nodes { name } } children(first: 1000) { nodes { "

    data = await olivia.query(from_roots(nested(level, "name", " } }", 40)))

    assert "Berlin" in json.dumps(data)


async def test_an_answer_of_tens_of_thousands_of_objects_passes(olivia):
    data = await olivia.query(from_roots(nested(*LOOP, 13)))

    assert json.dumps(data).count('"id"') == 2**13
