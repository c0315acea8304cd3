import pytest

from graph.engine import Executor, Limits
from tests.engine.awkward import Context, schema


@pytest.fixture(params=[False, True], ids=["engine", "stock"])
def make_executor(request):
    return lambda **limits: Executor(schema, Limits(**limits), stock=request.param)


@pytest.fixture
def answer(make_executor):
    """Runs a query on the awkward schema, under each executor in turn."""

    async def answer(query, variables=None, context=None, **limits):
        operation = make_executor(**limits).prepare(query)
        return await operation.execute(variables, context or Context())

    return answer
