"""Generated documents get the same answer from the engine as from graphql-core."""

import asyncio
import re

import graphql
import pytest
from strawberry.utils.await_maybe import await_maybe

from graph.engine import Executor, Limits, Result
from tests.engine.awkward import Context, schema
from tests.engine.documents import ANY, Request, assert_same_answer, describe, generate

core = schema._schema


class Reference(graphql.Executor):
    """Plain graphql-core, except that it cannot cancel a loader's shared future."""

    def with_abort_signal(self, awaitable):
        return asyncio.shield(awaitable) if asyncio.isfuture(awaitable) else awaitable


async def ask_reference(request, context, propagate=True):
    run = Reference.build(core, graphql.parse(request.query), None, context, request.variables)
    run.error_propagation = propagate
    return await await_maybe(run.execute_operation())


def supply(rng, owner, name, type_name):
    if type_name == "JSON":
        return rng.choice([1, "text", {"a": [1, None]}])
    return rng.randrange(12) if name in ("id", "ids", "count") else ANY


@pytest.mark.parametrize(("kind", "count"), [("query", 300), ("mutation", 80)])
async def test_generated_documents_are_answered_as_graphql_core_answers_them(kind, count):
    engine, stock = Executor(schema, Limits()), Executor(schema, Limits(), stock=True)
    clean = failing = 0
    for seed in range(count):
        request = generate(core, seed, kind=kind, supply=supply, depth=3)
        contexts = [Context(seed % 2) for _ in range(4)]
        reference = await ask_reference(request, contexts[0])
        ours = await engine.prepare(request.query).execute(request.variables, contexts[1])
        assert_same_answer(ours, reference, request)
        assert contexts[1].log == contexts[0].log, request
        if seed % 4 == 0:
            theirs = await stock.prepare(request.query).execute(request.variables, contexts[2])
            assert_same_answer(theirs, reference, request)
        if ours.errors:
            every = await ask_reference(request, contexts[3], propagate=False)
            assert set(map(describe, ours.errors)) <= set(map(describe, every.errors)), request
        clean += not ours.errors
        failing += bool(ours.errors and ours.data)
    assert min(clean, failing) > count / 5


async def test_a_cached_plan_follows_each_requests_variables():
    engine = Executor(schema, Limits())
    for seed in range(1000, 1060):
        query, variables = generate(core, seed, supply=supply, depth=3)
        changed = {
            name: not value
            if isinstance(value, bool)
            else value + 1
            if type(value) is int
            else value
            for name, value in variables.items()
        }
        optional = re.findall(r"\$(\w+): [\w\[\]!]*[\w\]][ ,)]", query.splitlines()[0])
        absent = {name: value for name, value in variables.items() if name not in optional}
        nulls = variables | dict.fromkeys(optional)
        for turn, given in enumerate([variables, changed, absent, nulls, variables]):
            parity = turn % 2
            request = Request(query, given)
            ours = await engine.prepare(query).execute(given, Context(parity))
            assert_same_answer(ours, await ask_reference(request, Context(parity)), request)


async def test_full_introspection_matches_strawberry(answer):
    result = await answer(graphql.get_introspection_query())
    assert result == Result(schema.introspect(), [])


@pytest.mark.parametrize(
    "query",
    [
        "query($on: Boolean = true) { boxes { id @skip(if: $on) } json(value: 1) }",
        "query($on: Boolean = true) { json @include(if: $on) }",
    ],
)
async def test_a_null_condition_is_an_error_of_the_enclosing_field(answer, query):
    request = Request(query, {"on": None})
    ours = await answer(*request)
    assert ours.errors
    assert_same_answer(ours, await ask_reference(request, Context()), request)


@pytest.mark.parametrize(
    "other",
    [
        Result({"b": 1, "a": None}, [graphql.GraphQLError("lost", path=["a"])]),
        Result({"a": None, "b": 1}, [graphql.GraphQLError("other", path=["a"])]),
        Result({"a": None, "b": 1}, [graphql.GraphQLError("lost", path=["a", "name"])]),
        Result({"a": None, "b": 1}, []),
    ],
)
def test_the_comparison_notices_a_difference(other):
    result = Result({"a": None, "b": 1}, [graphql.GraphQLError("lost", path=["a"])])
    with pytest.raises(AssertionError, match="the request"):
        assert_same_answer(result, other, "the request")
