"""Limits on guessing passwords and on asking for mail."""

import asyncio
from contextlib import AsyncExitStack

import httpx
import pytest

from graph.actions.accounts.throttles import network_of
from tests.support.client import Client
from tests.support.joining import OTHER_PASSWORD, PASSWORD, at_once, let_expire, log_in
from tests.support.server import RunningServer

WRONG, LIMITED = ["BAD_CREDENTIALS"], ["RATE_LIMITED"]
LIMITS = {"login_failures_per_hour": 2, "reset_requests_per_hour": 2, "signups_per_hour": 2}


@pytest.fixture
async def strict(world, acme, start_server):
    await world.set_password("mia", PASSWORD)
    return Client(await start_server(signup_policy="AUTO", **LIMITS))


@pytest.fixture
async def elsewhere(strict):
    """`await elsewhere(n)` is a client whose connections come from 127.0.0.n."""
    async with AsyncExitStack() as stack:

        async def connect(number):
            transport = httpx.AsyncHTTPTransport(local_address=f"127.0.0.{number}", verify=False)
            http = httpx.AsyncClient(base_url=strict.server.url, transport=transport, timeout=60)
            return Client(RunningServer(strict.server.url, await stack.enter_async_context(http)))

        yield connect


async def guesses(client, times, person="mia"):
    return [(await log_in(client, person, "a wrong guess")).codes for _ in range(times)]


@pytest.mark.parametrize("person", ["mia", "nobody"])
async def test_failures_are_limited_whether_or_not_the_address_is_known(strict, person):
    assert await guesses(strict, 3, person) == [WRONG, WRONG, LIMITED]
    assert (await log_in(strict, f" {person.upper()}")).codes == LIMITED


async def test_the_limit_holds_for_parallel_guesses_at_two_servers(strict, start_server):
    clients = [strict, Client(await start_server(**LIMITS))] * 8
    answers = await asyncio.gather(*(guesses(client, 1) for client in clients))
    assert sorted(answers) == [[WRONG]] * 2 + [[LIMITED]] * 14


async def test_right_passwords_are_never_limited(strict):
    assert [each.codes for each in await at_once(8, lambda: log_in(strict, "mia"))] == [[]] * 8


async def test_a_login_or_the_hours_end_clears_the_failures(world, strict):
    await guesses(strict, 1)
    await log_in(strict, "mia")
    assert await guesses(strict, 3) == [WRONG, WRONG, LIMITED]
    await let_expire(world, "throttles")
    assert await guesses(strict, 3) == [WRONG, WRONG, LIMITED]


async def test_a_stranger_locks_out_only_their_own_network(strict, elsewhere):
    assert (await guesses(await elsewhere(2), 12))[-1] == LIMITED
    assert (await log_in(strict, "mia")).codes == []


async def test_guessing_from_many_networks_stops_but_spares_a_familiar_one(strict, elsewhere):
    await log_in(strict, "mia")
    for number in range(2, 7):
        assert await guesses(await elsewhere(number), 2) == [WRONG, WRONG]
    assert await guesses(await elsewhere(7), 1) == [LIMITED]
    assert (await log_in(strict, "mia")).codes == []


async def test_a_reset_lets_a_locked_out_owner_back_in(strict, mailbox):
    await guesses(strict, 2)
    await strict.do("passwordResetRequest", email="mia@example.com")
    token = (await mailbox.last("mia")).token
    await strict.do("passwordReset", token=token, newPassword=OTHER_PASSWORD)
    assert (await log_in(strict, "mia", OTHER_PASSWORD)).codes == []


async def test_a_password_change_is_no_way_round_the_limit(world, strict):
    mia = (await world.as_("mia")).on(strict.server)
    answers = [
        (await mia.attempt("passwordChange", currentPassword=guess, newPassword=PASSWORD)).codes
        for guess in ("one", "two", PASSWORD)
    ]
    assert answers == [WRONG, WRONG, LIMITED]


async def test_one_network_cannot_try_any_number_of_accounts(world, start_server):
    client = Client(await start_server(attempts_per_address_per_hour=2))
    assert [await guesses(client, 1, name) for name in "abc"] == [[WRONG], [WRONG], [LIMITED]]


@pytest.mark.parametrize("email", ["mia@example.com", "nobody@example.com"])
@pytest.mark.parametrize(
    ("mutation", "input"),
    [("passwordResetRequest", {}), ("signup", {"tenantSlug": "acme", "name": "Someone"})],
)
async def test_requests_for_mail_are_limited_for_each_address(strict, mutation, input, email):
    attempts = await at_once(6, lambda: strict.attempt(mutation, email=email, **input))
    assert sorted(each.codes for each in attempts) == [[]] * 2 + [LIMITED] * 4
    await strict.do(mutation, email="fred@example.com", **input)


def test_an_ipv6_network_counts_as_one_address():
    assert network_of("2001:db8::1") == network_of("2001:db8::ffff") != network_of("2001:db8:1::1")
    assert network_of("::ffff:192.0.2.1") == network_of("192.0.2.1") != network_of("192.0.2.2")
