"""A request's loaders answer every key, whoever starts their batches."""

import asyncio

import pytest

from graph.resolvers.loader import DispatchedLoader, Dispatcher


def doubling(dispatcher, batches, failure=None):
    async def batch(keys):
        batches.append(keys)
        if failure and len(batches) == 1:
            raise failure
        return [key * 2 for key in keys]

    return DispatchedLoader(batch, dispatcher)


async def test_a_batch_that_nobody_runs_starts_by_itself():
    batches = []
    loader = doubling(Dispatcher(), batches)

    assert await asyncio.gather(*map(loader.load, [1, 2, 1])) == [2, 4, 2]
    assert batches == [[1, 2]]


async def test_running_one_batch_leaves_no_other_behind_and_runs_none_twice():
    dispatcher, batches = Dispatcher(), []
    first, second = (doubling(dispatcher, batches).load(key) for key in (1, 2))

    await dispatcher.run_batch()

    assert first.result() == 2
    assert await second == 4
    assert (batches, dispatcher.run_batch()) == ([[1], [2]], None)


async def test_a_failed_batch_fails_its_keys_and_is_not_remembered():
    loader = doubling(Dispatcher(), [], LookupError("Lost."))

    with pytest.raises(LookupError, match="Lost"):
        await loader.load(1)
    assert await loader.load(1) == 2


async def test_a_cancelled_batch_leaves_nobody_waiting():
    dispatcher = Dispatcher()
    future = doubling(dispatcher, [], asyncio.CancelledError()).load(1)

    with pytest.raises(asyncio.CancelledError):
        await dispatcher.run_batch()

    assert future.cancelled()
