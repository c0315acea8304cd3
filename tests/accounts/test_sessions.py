import asyncio

import pytest

from tests.support.client import Client

PASSWORD = "correct horse"
SESSION = "session { accessToken refreshToken expiresIn user { email } }"
ME = "{ viewer { user { name } } }"


@pytest.fixture
async def log_in(world, acme):
    await world.set_password("elena", PASSWORD)

    async def log_in(email="elena@example.com", password=PASSWORD, **more):
        return await world.anonymous.attempt(
            "login", SESSION, email=email, password=password, **more
        )

    return log_in


def holder(world, payload):
    return Client(world.server, payload["session"]["accessToken"])


async def refresh(world, payload):
    token = payload["session"]["refreshToken"]
    return await world.anonymous.attempt("sessionRefresh", SESSION, refreshToken=token)


async def actions(world):
    rows = await world.sql(
        "SELECT action FROM audit_events WHERE tenant_id = 0 ORDER BY occurred_at"
    )
    return [row["action"] for row in rows]


async def test_login_takes_the_address_as_typed_and_is_audited(world, log_in):
    payload = await log_in(" Elena@Example.COM ")

    assert payload["session"]["expiresIn"] == 900
    assert await holder(world, payload).query(ME) == {"viewer": {"user": {"name": "Elena"}}}
    assert await actions(world) == ["user.logged_in"]


async def test_a_wrong_password_an_unknown_address_and_no_password_answer_alike(log_in):
    answers = [
        await log_in(password="wrong"),
        await log_in("nobody@example.com"),
        await log_in("mia@example.com"),
        await log_in("no address"),
    ]

    assert answers[0].codes == ["BAD_CREDENTIALS"]
    assert all(answer == answers[0] for answer in answers)


async def test_without_a_token_viewer_is_null_and_the_rest_is_unauthenticated(world):
    assert await world.anonymous.query(ME) == {"viewer": None}
    assert (await world.anonymous.send("{ tenants { totalCount } }")).codes == ["UNAUTHENTICATED"]
    assert (await world.anonymous.send_mutation("logout")).codes == ["UNAUTHENTICATED"]


async def test_a_bad_token_is_unauthenticated_but_does_not_stop_a_login(world, log_in):
    stale = Client(world.server, "not.a.token")

    assert (await stale.send(ME)).codes == ["UNAUTHENTICATED"]
    assert await stale.do("login", SESSION, email="elena@example.com", password=PASSWORD)


async def test_a_refresh_token_rotates_and_its_reuse_ends_the_session(world, log_in):
    first = await log_in()
    second = await refresh(world, first)
    assert (await holder(world, second).send(ME)).codes == []

    assert (await refresh(world, first)).codes == ["TOKEN_INVALID"]

    assert (await holder(world, second).send(ME)).codes == ["UNAUTHENTICATED"]
    assert (await refresh(world, second)).codes == ["TOKEN_INVALID"]
    assert await actions(world) == [
        "user.logged_in",
        "user.session_refreshed",
        "user.refresh_token_reused",
    ]


async def test_knowing_a_sessions_id_is_not_enough_to_end_it(world, log_in):
    payload = await log_in()
    prefix, session_id, family, secret = payload["session"]["refreshToken"].split("_")
    forged = f"{prefix}_{session_id}_{'0' * len(family)}_{'0' * len(secret)}"

    assert (await world.anonymous.attempt("sessionRefresh", refreshToken=forged)).codes == [
        "TOKEN_INVALID"
    ]
    assert (await refresh(world, payload)).codes == []


async def test_of_simultaneous_refreshes_one_wins(world, log_in):
    payload = await log_in()

    answers = await asyncio.gather(*(refresh(world, payload) for _ in range(5)))

    assert sorted(answer.codes for answer in answers) == [[], *[["TOKEN_INVALID"]] * 4]


async def test_an_expired_session_takes_neither_token(world, log_in):
    payload = await log_in()
    await world.sql("UPDATE sessions SET expires_at = now()")

    assert (await holder(world, payload).send(ME)).codes == ["UNAUTHENTICATED"]
    assert (await refresh(world, payload)).codes == ["TOKEN_EXPIRED"]


@pytest.mark.parametrize(("everywhere", "other_codes"), [(False, []), (True, ["UNAUTHENTICATED"])])
async def test_logout_holds_from_the_next_request(world, log_in, everywhere, other_codes):
    this, other = await log_in(), await log_in()

    await holder(world, this).do("logout", everywhere=everywhere)

    assert (await holder(world, this).send(ME)).codes == ["UNAUTHENTICATED"]
    assert (await refresh(world, this)).codes == ["TOKEN_INVALID"]
    assert (await holder(world, other).send(ME)).codes == other_codes
    assert (await actions(world))[-1] == "user.logged_out"


async def test_a_password_change_ends_the_old_password_and_the_other_sessions(world, log_in):
    this, other = holder(world, await log_in()), holder(world, await log_in())

    await this.do("passwordChange", currentPassword=PASSWORD, newPassword="battery staple")

    assert (await actions(world))[-1] == "user.password_changed"
    assert ((await this.send(ME)).codes, (await other.send(ME)).codes) == ([], ["UNAUTHENTICATED"])
    assert (await log_in()).codes == ["BAD_CREDENTIALS"]
    assert (await log_in(password="battery staple")).codes == []


@pytest.mark.parametrize(
    ("current", "new", "code"),
    [("wrong", "battery staple", "BAD_CREDENTIALS"), (PASSWORD, "short", "INVALID")],
)
async def test_a_refused_password_change_keeps_the_password(world, log_in, current, new, code):
    elena = holder(world, await log_in())

    payload = await elena.attempt("passwordChange", currentPassword=current, newPassword=new)

    assert payload.codes == [code]
    assert (await log_in()).codes == []


async def test_a_suspended_tenant_stops_a_login_only_after_the_password(world, log_in):
    await world.sql("UPDATE tenants SET status = 'SUSPENDED'")

    assert (await log_in(password="wrong")).codes == ["BAD_CREDENTIALS"]
    assert (await log_in()).codes == ["TENANT_SUSPENDED"]
    assert await world.sql("SELECT 1 FROM sessions") == []


async def test_someone_with_another_tenant_is_stopped_only_at_the_suspended_one(world, log_in):
    await world.tenant("globex", "- elena")
    await world.tenant("foreign")
    await world.sql("UPDATE tenants SET status = 'SUSPENDED' WHERE slug <> 'globex'")

    assert (await log_in(tenantSlug="acme")).codes == ["TENANT_SUSPENDED"]
    for slug in (None, "globex", "foreign", "unknown"):
        assert (await log_in(tenantSlug=slug)).codes == []
