"""Runs the GraphQL examples of the README and the docs against the demo's data.

A page starts from a fresh demo, and its blocks run in order, as owner@acme.example.
- `# as <email>` on a block's first line names another login, and `# not run` only validates it.
- tests/support/examples.py says how variables are filled in and answers compared.
"""

import re

import pytest
from graphql import OperationType, build_schema, get_operation_ast, parse, validate

from graph import schema
from graph.demo.seed import seed_demo
from graph.errors import ErrorCode
from tests.support.examples import examples_in, run_example
from tests.support.server import ROOT

_CODE_IN_SOURCE = re.compile(r'(?:"code": |code: str = |code=|\b[45]\d\d, )"([A-Z_]+)"')


PAGES = {
    str(path.relative_to(ROOT)): text
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if "```graphql" in (text := path.read_text())
    and path.name != "getting-started.md"  # It starts with no data, in test_getting_started.py.
}


@pytest.fixture(scope="module")
def published():
    return build_schema(schema.build_schema().as_str())


async def run_page(world, published, text):
    examples = examples_in(text)
    assert len(examples) == text.count("```graphql"), "a block is not closed"
    await seed_demo(world.services)
    known_ids = {}
    for example in examples:
        parsed, first_line = parse(example.document), example.document.partition("\n")[0]
        assert validate(published, parsed) == [], example.where
        operation = get_operation_ast(parsed).operation
        if first_line.startswith("# not run") or operation is OperationType.SUBSCRIPTION:
            continue
        login = re.match(r"# as (\S+)", first_line)
        client = await world.as_(login[1] if login else "owner@acme.example")
        await run_example(client, example, known_ids)


def test_the_docs_have_examples():
    assert any(examples_in(text) for text in PAGES.values())


@pytest.mark.parametrize("page", PAGES)
async def test_the_examples_of_a_page_run_as_it_shows(world, published, page):
    await run_page(world, published, PAGES[page])


@pytest.mark.parametrize(
    "text",
    [
        '```graphql\n{ tenant { slug } }\n```\n\n```json\n{"tenant": {"slug": "globex"}}\n```',
        "```graphql\n# not run\n{ tenant { colour } }\n```",
        "```graphql\n# as member@acme.example\n{ tenant { billing { plan } } }\n```",
        '```graphql\nmutation { tenantUpdate(input: {name: ""}) { userErrors { code } } }\n```',
    ],
    ids=["another answer", "no such field", "an error", "a user error"],
)
async def test_a_wrong_example_is_noticed(world, published, text):
    with pytest.raises(AssertionError, match="the block at line 1"):
        await run_page(world, published, text)


def test_the_table_of_error_codes_is_complete():
    patterns = ("graph/errors.py", "graph/engine/*.py", "graph/web/**/*.py")
    sources = (path.read_text() for pattern in patterns for path in ROOT.glob(pattern))
    of_transport = {code for source in sources for code in _CODE_IN_SOURCE.findall(source)}
    listed = re.findall(r"(?m)^\| `([A-Z_]+)` \|", (ROOT / "docs/concepts/errors.md").read_text())
    assert sorted(listed) == sorted({*ErrorCode, *of_transport})
