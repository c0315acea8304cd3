"""The GraphQL examples of a page of the docs.

- A variable `$name` is the `id` of the latest object called `name` in the page's answers.
- A json block right after an example is its answer, where a string that ends in "..." matches any
  ending. With none, the answer must have no errors and no user errors.
"""

import json
import re
from typing import NamedTuple

from graphql import get_operation_ast, parse

_FENCE = r"^ *```{}\n(?P<{}>(?:(?!^ *```).)*)^ *```"
_EXAMPLE = re.compile(
    rf"{_FENCE.format('graphql', 'document')}(?:\s*\n{_FENCE.format('json', 'answer')})?",
    re.DOTALL | re.MULTILINE,
)


class Example(NamedTuple):
    line: int
    document: str
    answer: str | None

    @property
    def where(self):
        return f"the block at line {self.line}"


def examples_in(text):
    return [
        Example(text.count("\n", 0, found.start()) + 1, found["document"].strip(), found["answer"])
        for found in _EXAMPLE.finditer(text)
    ]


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


async def run_example(client, example, known_ids):
    """Checks and returns the answer, and adds the ids in it to `known_ids`."""
    variables = get_operation_ast(parse(example.document)).variable_definitions or ()
    names = [each.variable.name.value for each in variables]
    answer = await client.send(example.document, **{name: known_ids[name] for name in names})
    fields = list(fields_in(answer))
    known_ids |= {name: v["id"] for name, v in fields if isinstance(v, dict) and "id" in v}
    if example.answer is None:
        assert "errors" not in answer, (example.where, answer)
        assert not [v for name, v in fields if name == "userErrors" and v], (example.where, answer)
    else:
        expected = json.loads(example.answer)
        expected = expected if expected.keys() & {"data", "errors"} else {"data": expected}
        assert abridged(dict(answer), expected) == expected, (example.where, answer)
    return answer
