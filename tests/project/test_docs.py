"""Runs the GraphQL examples of the README and the docs against the demo's data.

A page starts from a fresh demo, and its blocks run in order, as owner@acme.example.
- `# as <email>` on a block's first line names another login, and `# not run` only validates it.
- A variable `$name` is the `id` of the latest object called `name` in the page's answers.
- A json block right after it is its answer, where a string that ends in "..." matches any ending.
  With none, the answer must have no errors and no user errors.
"""

import json
import re
from typing import NamedTuple

import pytest
from graphql import OperationType, build_schema, get_operation_ast, parse, validate

from graph import schema
from graph.demo.seed import seed_demo
from graph.errors import ErrorCode
from tests.support.server import ROOT

_FENCE = r"^ *```{}\n(?P<{}>(?:(?!^ *```).)*)^ *```"
_EXAMPLE = re.compile(
    rf"{_FENCE.format('graphql', 'document')}(?:\s*\n{_FENCE.format('json', 'answer')})?",
    re.DOTALL | re.MULTILINE,
)
_CODE_IN_SOURCE = re.compile(r'(?:"code": |code: str = |code=|\b[45]\d\d, )"([A-Z_]+)"')


class Example(NamedTuple):
    line: int
    document: str
    answer: str | None


def examples_in(text):
    return [
        Example(text.count("\n", 0, found.start()) + 1, found["document"].strip(), found["answer"])
        for found in _EXAMPLE.finditer(text)
    ]


PAGES = {
    str(path.relative_to(ROOT)): text
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if "```graphql" in (text := path.read_text())
}


@pytest.fixture(scope="module")
def published():
    return build_schema(schema.build_schema().as_str())


def abridged(actual, expected):
    """`actual`, with "..." wherever `expected` has one that matches."""
    if isinstance(expected, str) and expected.endswith("...") and isinstance(actual, str):
        return expected if actual.startswith(expected.removesuffix("...")) else actual
    if isinstance(expected, dict) and isinstance(actual, dict):
        return {key: abridged(value, expected.get(key)) for key, value in actual.items()}
    if isinstance(expected, list) and isinstance(actual, list) and len(expected) == len(actual):
        return [abridged(*pair) for pair in zip(actual, expected, strict=True)]
    return actual


def fields_in(value):
    """Every (name, value) of an answer, at any depth."""
    if isinstance(value, list):
        for item in value:
            yield from fields_in(item)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield name, item
            yield from fields_in(item)


async def run_page(world, published, text):
    examples = examples_in(text)
    assert len(examples) == text.count("```graphql"), "a block is not closed"
    await seed_demo(world.services)
    known_ids = {}
    for line, document, shown in examples:
        where, parsed = f"the block at line {line}", parse(document)
        assert validate(published, parsed) == [], where
        operation, first_line = get_operation_ast(parsed), document.partition("\n")[0]
        if first_line.startswith("# not run") or operation.operation is OperationType.SUBSCRIPTION:
            continue
        login = re.match(r"# as (\S+)", first_line)
        client = await world.as_(login[1] if login else "owner@acme.example")
        names = [each.variable.name.value for each in operation.variable_definitions or ()]
        answer = await client.send(document, **{name: known_ids[name] for name in names})
        fields = list(fields_in(answer))
        known_ids |= {name: v["id"] for name, v in fields if isinstance(v, dict) and "id" in v}
        if shown is None:
            assert "errors" not in answer, (where, answer)
            assert not [v for name, v in fields if name == "userErrors" and v], (where, answer)
        else:
            expected = json.loads(shown)
            expected = expected if expected.keys() & {"data", "errors"} else {"data": expected}
            assert abridged(dict(answer), expected) == expected, where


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
