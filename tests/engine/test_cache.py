import gc
import itertools
import weakref

import pytest

from graph.engine import Executor, Limits
from graph.engine.plan import Step
from tests.engine.awkward import Context, schema


@pytest.fixture
def executor():
    return Executor(schema, Limits())


def test_a_document_is_prepared_once_for_each_operation(executor):
    query = "query A { json } query B { boxes { id } }"
    assert executor.prepare(query, "A") is executor.prepare(query, "A")
    assert executor.prepare(query, "B").root_fields == {"boxes"}


def test_the_cache_keeps_a_bounded_number_and_the_ones_in_use(executor):
    busy = executor.prepare("{ json }")
    kept = weakref.WeakSet()
    for number in range(1_100):
        kept.add(executor.prepare(f"{{ a{number}: json }}"))
        assert executor.prepare("{ json }") is busy
    assert 100 < len(kept) <= 1_000


def test_the_cache_keeps_few_large_documents(executor):
    padding = " " * 500_000
    kept = weakref.WeakSet(executor.prepare(f"{{ a{i}: json }} #{padding}") for i in range(15))
    assert 0 < len(kept) <= 12


async def test_conditions_cannot_grow_one_operation_without_bound(executor):
    names = "abcdefghi"
    definitions = " ".join(f"${name}: Boolean!" for name in names)
    fields = " ".join(f"{name}: json @include(if: ${name})" for name in names)
    operation = executor.prepare(f"query({definitions}) {{ {fields} }}")

    def live_steps():
        return sum(type(thing) is Step for thing in gc.get_objects())

    before = live_steps()
    for values in itertools.product([False, True], repeat=len(names)):
        result = await operation.execute(dict(zip(names, values, strict=True)), None)
        assert list(result.data) == list(itertools.compress(names, values))
    assert live_steps() - before <= 100


async def test_a_plan_keeps_nothing_of_a_request(executor):
    class Note(str):
        pass

    operation = executor.prepare(
        "query($note: String, $json: JSON) {"
        " boxes { secret next { echo(span: {note: $note}) } } json(value: $json) }"
    )
    context, note = Context(), Note("private")
    await operation.execute({"note": note, "json": note}, context)
    references = [weakref.ref(context), weakref.ref(note)]
    del context, note
    gc.collect()
    assert [reference() for reference in references] == [None, None]
