"""Hints and plain rows save work, and change no answer."""

import pytest
import strawberry

from graph.engine import Executor, Limits, once_per_plan
from graph.engine.plain import MAX_KEYS
from tests.engine.awkward import Context, schema


async def test_one_faulty_object_fails_alone_among_plain_rows(answer):
    result = await answer("{ boxes(count: 8) { size shade caption } }")

    assert result.data["boxes"][0] == {"size": 0, "shade": "LIGHT", "caption": "no. 0"}
    assert result.data["boxes"][1] == {"size": 1, "shade": "DARK", "caption": "1.5"}
    assert sorted(error.path[1:] for error in result.errors) == [
        [3, "caption"],
        [4, "caption"],
        [6, "size"],
        [7, "shade"],
    ]


@pytest.mark.parametrize("width", [MAX_KEYS, MAX_KEYS + 1])
async def test_an_alias_is_only_a_key_whatever_it_spells(answer, width):
    keys = ["source", "rows", "v0", "key1", "None", "size", "lambda"]
    keys += [f"k{n}" for n in range(width - len(keys))]

    result = await answer(f"{{ box(id: 2) {{ {' '.join(f'{key}: name' for key in keys)} }} }}")

    assert list(result.data["box"].items()) == [(key, "box 2") for key in keys]


async def test_a_level_is_resolved_in_one_call_without_its_refused_objects():
    context = Context(parity=1)

    result = await Executor(schema, Limits()).prepare("{ boxes { rank } }").execute(None, context)

    assert [box["rank"] for box in result.data["boxes"]] == [None, 2, None, 6, None]
    assert context.levels == [[1, 3]]


@pytest.mark.parametrize(("stock", "times"), [(False, 2), (True, 6)])
async def test_what_comes_from_the_document_is_worked_out_once_for_each_place(stock, times):
    derived = []

    def alias_of(info):
        derived.append(info.field_nodes[0].alias.value)
        return derived[-1]

    @strawberry.type
    class Query:
        @strawberry.field
        def alias(self, info: strawberry.Info) -> str:
            return once_per_plan(alias_of, info._raw_info)

    executor = Executor(strawberry.Schema(Query), Limits(), stock=stock)
    for _ in range(3):
        result = await executor.prepare("{ a: alias b: alias }").execute(None, None)
        assert result.data == {"a": "a", "b": "b"}

    assert len(derived) == times
