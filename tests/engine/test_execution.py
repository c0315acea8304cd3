import asyncio
import gc
from contextlib import aclosing

import pytest
import strawberry
from graphql import OperationType
from strawberry.extensions import DisableIntrospection

from graph.engine import Executor, Limits, RequestError
from tests.engine.awkward import Context, Query, schema


async def run(query, context, variables=None):
    return await Executor(schema, Limits()).prepare(query).execute(variables, context)


def test_root_fields_ignore_aliases_fragments_and_conditions(make_executor):
    query = """
        query Other { boxes { id } }
        mutation Chosen { a: history @skip(if: true) ... { ...More } }
        fragment More on Mutation { pack(id: 1) { id } }
    """
    operation = make_executor().prepare(query, "Chosen")
    assert (operation.kind, operation.root_fields) == (OperationType.MUTATION, {"history", "pack"})


@pytest.mark.parametrize(
    ("query", "name", "message"),
    [
        ("", None, "Syntax Error"),
        ("{ boxes { } }", None, "Syntax Error"),
        ("{ nothing }", None, "Cannot query field"),
        ("type A { a: Int }", None, "not executable"),
        ("query A { json } query B { json }", None, "Must provide operation name"),
        ("query A { json }", "B", "Unknown operation"),
        ("{ box(id: " + "9" * 5_000 + ") { id } }", None, "Int"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_document_is_refused_with_its_cause(make_executor, query, name, message):
    with pytest.raises(RequestError, match=message):
        make_executor().prepare(query, name)


@pytest.mark.parametrize("variables", [None, {"id": None}, {"id": "one"}, {"id": 2**31}])
async def test_bad_variables_are_refused_before_any_resolver_runs(answer, variables):
    context = Context()
    with pytest.raises(RequestError, match=r"\$id"):
        await answer("mutation($id: Int!) { pack(id: $id) { id } }", variables, context)
    assert context.log == []


async def test_loads_are_batched_across_fields_aliases_and_levels():
    context = Context()
    query = """{
        box(id: 11) { id }
        boxes(count: 2) { a: next { id } b: next(by: 3) { id } copies { next(by: 6) { id } } }
    }"""
    await run(query, context)
    assert [sorted(batch) for batch in context.batches] == [[1, 2, 3, 4, 6, 7, 11]]


async def test_execution_starts_no_task():
    context = Context()
    await context.boxes.load_many(range(9))
    loop, started = asyncio.get_running_loop(), []
    loop.set_task_factory(lambda loop, coro: started.append(coro) or asyncio.Task(coro, loop=loop))
    try:
        result = await run("{ thing { id } boxes(count: 3) { loose { id } } }", context)
    finally:
        loop.set_task_factory(None)
    assert result.data["thing"] == {"id": "1"}
    assert started == []


async def test_a_permission_is_asked_once_for_each_batch_key():
    context = Context()
    result = await run("{ boxes(count: 4) { secret } }", context)
    assert [box["secret"] for box in result.data["boxes"]] == ["title 0", None, "title 2", None]
    assert [error.path for error in result.errors] == [["boxes", i, "secret"] for i in (1, 3)]
    assert context.asked == [0, 1]


async def test_a_permission_with_no_batch_key_is_asked_for_each_object():
    context = Context()
    result = await run("{ boxes { private } }", context)
    assert [type(error.original_error) for error in result.errors] == [PermissionError]
    assert context.asked == [0, 1, 2, 3, 4]


async def test_a_refused_object_never_reaches_the_resolver():
    context = Context()
    await run("{ boxes { inside { id } } }", context)
    assert context.batches == [[1, 3]]


async def test_a_permission_that_answers_with_no_boolean_refuses(answer):
    result = await answer("{ box(id: 1) { vague } }")
    assert result.data == {"box": {"vague": None}}


async def test_an_unknown_field_extension_runs_with_its_permissions(answer):
    result = await answer("{ boxes(count: 2) { loud } }")
    assert result.data == {"boxes": [{"loud": "TITLE 0"}, {"loud": None}]}


def test_a_schema_extension_is_refused_and_not_skipped():
    with pytest.raises(ValueError, match="schema extensions"):
        Executor(strawberry.Schema(Query, extensions=[DisableIntrospection]), Limits())


async def test_one_plan_gives_two_viewers_at_once_their_own_answers(make_executor):
    operation = make_executor().prepare(
        "query($id: Int!) { box(id: $id) { next { secret next { secret } } } }"
    )
    results = await asyncio.gather(
        operation.execute({"id": 1}, Context(parity=0)),
        operation.execute({"id": 1}, Context(parity=1)),
        operation.execute({"id": 2}, Context(parity=1)),
    )
    assert [result.data["box"]["next"] for result in results] == [
        {"secret": "title 2", "next": {"secret": None}},
        {"secret": None, "next": {"secret": "title 3"}},
        {"secret": "title 3", "next": {"secret": None}},
    ]


async def test_a_resolver_cannot_change_the_arguments_of_a_later_request():
    @strawberry.type
    class Query:
        @strawberry.field
        def pop(self, items: list[int]) -> int:
            return items.pop()

    operation = Executor(strawberry.Schema(Query), Limits()).prepare("{ pop(items: [1, 2]) }")
    assert [(await operation.execute(None, None)).data for _ in range(2)] == [{"pop": 2}] * 2


async def test_cancelling_a_request_leaves_a_shared_future_alone(make_executor):
    context, shared = Context(), asyncio.get_running_loop().create_future()
    context.boxes._cache[1] = shared
    operation = make_executor().prepare("{ box(id: 1) { id } }")
    with pytest.raises(TimeoutError):
        async with asyncio.timeout(0.01):
            await operation.execute(None, context)
    assert not shared.cancelled()


async def test_work_dropped_at_a_limit_leaves_no_complaint(caplog, recwarn):
    operation = Executor(schema, Limits(objects=2)).prepare(
        "{ box(id: 9) { id } thing { id } boxes { id } }"
    )
    assert (await operation.execute(None, Context())).data is None
    for _ in range(10):
        await asyncio.sleep(0)
    gc.collect()
    assert (caplog.messages, list(recwarn)) == ([], [])


async def test_mutations_run_one_after_another(answer):
    context = Context()
    await answer("mutation { a: pack(id: 1) { id } b: pack(id: 2) { id } }", context=context)
    assert context.log == [("start", 1), ("end", 1), ("start", 2), ("end", 2)]


async def events(executor, ids, context, fields="name"):
    operation = executor.prepare(
        f"subscription($ids: [Int!]!) {{ packed(ids: $ids) {{ {fields} }} }}"
    )
    return [result async for result in operation.subscribe({"ids": ids}, context)]


async def test_a_subscription_goes_on_after_a_field_error(make_executor):
    results = await events(make_executor(), [5, 1], Context())
    assert [result.data for result in results] == [None, {"packed": {"name": "box 1"}}]
    assert results[0].errors[0].path == ["packed", "name"]


async def test_each_event_has_the_limits_to_itself(make_executor):
    results = await events(make_executor(objects=3), [1, 2, 3], Context(), "copies { id }")
    assert [result.errors for result in results] == [[], [], []]


async def test_a_failing_source_ends_the_subscription_with_its_error(make_executor):
    _, last = await events(make_executor(), [1, 9, 2], Context())
    assert isinstance(last.errors[0].original_error, LookupError)


async def test_a_refused_subscription_gives_one_error_and_no_events(make_executor):
    [result] = await events(make_executor(), [1], Context(parity=1))
    assert (result.data, result.errors[0].message) == (None, "Even viewers only.")


async def test_closing_a_subscription_closes_its_source(make_executor):
    context = Context()
    operation = make_executor().prepare("subscription { packed(ids: [1, 2]) { id } }")
    async with aclosing(operation.subscribe(None, context)) as results:
        await anext(results)
        assert context.log == []
    assert context.log == ["closed"]


async def test_a_subscription_cannot_be_executed_as_a_query(answer):
    with pytest.raises(RequestError, match="streaming"):
        await answer("subscription { packed(ids: [1]) { id } }")
