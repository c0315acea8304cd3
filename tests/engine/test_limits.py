import asyncio
import time

import pytest
import strawberry

from graph.engine import Executor, Limits, RequestError
from tests.engine.awkward import Context


def numbered(template, count):
    return " ".join(template.replace("#", str(i)).replace("^", str(i + 1)) for i in range(count))


def nested(levels, field="next(by: 0)"):
    return "{ box(id: 1) { " + f"{field} {{ " * (levels - 2) + "id" + " }" * levels


def doubling(step, last="id"):
    fragments = numbered(f"fragment F# on Box {{ {step} }}", 40)
    return f"{fragments} fragment F40 on Box {{ {last} }}"


def assert_only_limit(errors, name):
    [error] = errors
    assert error.extensions == {"code": "LIMIT_EXCEEDED"}
    assert name in error.message


ROOT = "{ box(id: 1) { ...F0 } } "
REFUSED = {
    "many tokens": ("tokens", "{ things(ids: [" + "1 " * 20_000 + "]) { id } }"),
    "many comments": ("tokens", "#\n" * 400_000 + "{ json }"),
    "deep selections": ("depth", nested(101)),
    "unclosed selections": ("depth", "{a" * 400_000),
    "deep list": ("depth", "{ json(value: " + "[" * 5_000 + "]" * 5_000 + ") }"),
    "deep object": ("depth", "{ json(value: " + "{a:" * 5_000 + "1" + "}" * 5_000 + ") }"),
    "deep type": ("depth", "query($a: " + "[" * 5_000 + "Int" + "]" * 5_000 + ") { json }"),
    "deep through fragments": ("depth", ROOT + numbered("fragment F# on Box { ...F^ }", 2_000)),
    "many aliases": ("fields", "{" + numbered("a#: json", 5_001) + "}"),
    "doubling aliases": ("fields", ROOT + doubling("a: next { ...F^ } b: next { ...F^ }")),
    "doubling spreads": ("fields", ROOT + doubling("...F^ ...F^")),
    "doubling to no field": ("fields", ROOT + doubling("...F^ ...F^", last="...Unknown")),
    "doubling unused": ("fields", "{ json } " + doubling("...F^ ...F^")),
    "many operations": (
        "fields",
        numbered("query Q# { ...F }", 100)
        + "fragment F on Query {"
        + numbered("a#: json", 99)
        + "}",
    ),
    "repeated fields": ("repeated", "{" + "boxes { id } " * 300 + "}"),
    "repeated across parents": ("repeated", "{" + ("boxes { " + "id " * 50 + "} ") * 50 + "}"),
    "many sibling fragments": (
        "repeated",
        "{" + numbered("...F#", 900) + "}" + numbered("fragment F# on Query { a#: json }", 900),
    ),
    "variables in many operations": (
        "complexity",
        numbered("query Q#($a: Int) { ...F }", 700)
        + ("fragment F on Query { json(value: [" + "$a " * 4_000 + "]) }"),
    ),
    "introspection loop": (
        "introspection",
        "{ __schema { types { " + "fields { type { " * 3 + "name" + " }" * 9,
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_document_past_a_limit_is_refused(make_executor, case):
    name, query = REFUSED[case]
    with pytest.raises(RequestError) as refusal:
        make_executor().prepare(query)
    assert_only_limit(refusal.value.errors, name)


@pytest.mark.parametrize(("name", "exact"), [("tokens", 7), ("depth", 2), ("fields", 3)])
def test_a_document_may_reach_a_limit_but_not_pass_it(make_executor, name, exact):
    query = "{ boxes { id name } }"
    assert make_executor(**{name: exact}).prepare(query).root_fields == {"boxes"}
    with pytest.raises(RequestError) as refusal:
        make_executor(**{name: exact - 1}).prepare(query)
    assert_only_limit(refusal.value.errors, name)


def test_a_depth_limit_set_beyond_the_parser_still_gives_a_refusal(make_executor):
    with pytest.raises(RequestError) as refusal:
        make_executor(depth=10_000).prepare(nested(2_000))
    assert_only_limit(refusal.value.errors, "depth")


def test_a_fragment_cycle_is_refused(make_executor):
    query = ROOT + "fragment F0 on Box { next { ...F1 } } fragment F1 on Box { ...F0 ...F0 }"
    with pytest.raises(RequestError, match="Cannot spread fragment 'F0' within itself"):
        make_executor().prepare(query)


@pytest.mark.parametrize("field", ["next(by: 0)", "copies(count: 1)"])
async def test_a_document_at_the_depth_limit_is_answered(answer, field):
    result = await answer(nested(100, field))
    assert result.errors == []
    assert str(result.data).count("{") == 100


async def test_many_fragments_that_share_fields_are_answered(answer):
    fragments = numbered("fragment F# on Box { id __typename a#: size }", 80)
    result = await answer("{ box(id: 1) {" + numbered("...F#", 80) + "} }" + fragments)
    assert len(result.data["box"]) == 82


async def test_a_variable_may_reach_the_depth_limit_but_not_pass_it(answer):
    query, value = "query($v: JSON) { json(value: $v) }", 1
    for _ in range(50):
        value = {"a": [value]}
    assert (await answer(query, {"v": value})).data == {"json": value}
    with pytest.raises(RequestError) as refusal:
        await answer(query, {"v": [value]})
    assert_only_limit(refusal.value.errors, "depth")


async def test_objects_are_counted_as_found(answer):
    query = "{ boxes(count: 3) { next { id } } box(id: 8) { id } }"
    assert (await answer(query, objects=6)).errors == []
    result = await answer(query, objects=5)
    assert result.data is None
    assert_only_limit(result.errors, "5 objects")


async def test_lists_that_multiply_are_stopped(answer):
    result = await answer(nested(30, "copies(count: 100)"), objects=5_000)
    assert result.data is None
    assert_only_limit(result.errors, "objects")


@pytest.mark.parametrize(
    "fields",
    [numbered("a#: sealed", 500), "a" * 20_000 + ": id", numbered("a#: vague", 10)],
    ids=["many aliases", "long alias", "many errors"],
)
async def test_few_objects_cannot_make_a_huge_response(answer, fields):
    result = await answer(f"{{ boxes(count: 200) {{ {fields} }} }}", objects=1_000)
    assert result.data is None
    assert_only_limit(result.errors, "size")


@pytest.mark.parametrize(
    "field", ["json(value: $text)", "box(id: 1) { echo(span: {note: $note}) }"]
)
async def test_a_long_value_counts_each_time_it_is_repeated(answer, field):
    name, type_ = ("text", "JSON") if "$text" in field else ("note", "String")
    query = f"query(${name}: {type_}) {{ {numbered('a#: ' + field, 20)} }}"
    result = await answer(query, {name: "x" * 100_000}, objects=1_000)
    assert_only_limit(result.errors, "size")


@pytest.mark.parametrize("field", ["box(id: 99)", "thing(id: 99)", "things(ids: [1, 99])"])
async def test_a_limit_raised_by_a_loader_ends_the_operation(answer, field):
    result = await answer(f"{{ json(value: 1) lost: box(id: 9) {{ id }} {field} {{ id }} }}")
    assert result.data is None
    assert_only_limit(result.errors, "Too many boxes")


async def test_a_limit_keeps_finished_mutations_and_starts_no_more(answer):
    context = Context()
    query = (
        "mutation { a: pack(id: 1) { id } b: pack(id: 2) { copies { id } } c: pack(id: 3) { id } }"
    )
    result = await answer(query, context=context, objects=3)
    assert result.data == {"a": {"id": "1"}}
    assert_only_limit(result.errors, "objects")
    assert result.errors[0].path == ["b"]
    assert ("start", 3) not in context.log


async def test_a_timeout_interrupts_work_that_never_waits():
    calls = []

    @strawberry.type
    class Query:
        @strawberry.field
        def slow(self) -> int:
            time.sleep(0.01)
            calls.append(1)
            return 1

    operation = Executor(strawberry.Schema(Query), Limits()).prepare(
        "{" + numbered("a#: slow", 200) + "}"
    )
    with pytest.raises(TimeoutError):
        async with asyncio.timeout(0.01):
            await operation.execute(None, None)
    assert len(calls) < 50


def test_a_long_invalid_document_gets_its_first_error_and_a_short_one_gets_all(make_executor):
    query = "{" + numbered("unknown#", 50) + "}"
    for padding, count in [("", 50), ("\n" * 30_000, 1)]:
        with pytest.raises(RequestError) as refusal:
            make_executor().prepare(padding + query)
        assert sum("unknown" in error.message for error in refusal.value.errors) == count


async def test_field_errors_are_placed_without_reading_the_document_again(answer, monkeypatch):
    monkeypatch.delattr("graphql.language.location._re_newline")
    result = await answer("{ boxes {\r\n vague\r\r  vague\nvague } }")
    assert [error.locations for error in result.errors] == [[(2, 2), (4, 3), (5, 1)]] * 5
