"""Setting a password by a mailed link."""

import pytest

from tests.support.joining import (
    OTHER_PASSWORD,
    PASSWORD,
    at_once,
    client_of,
    let_expire,
    log_in,
    tenants_of,
)
from tests.support.world import email_of


async def link_for(world, mailbox, person):
    await world.anonymous.do("passwordResetRequest", email=email_of(person))
    return (await mailbox.last(person)).token


async def reset(world, token, password=PASSWORD):
    select = "session { accessToken }"
    return await world.anonymous.attempt("passwordReset", select, token=token, newPassword=password)


@pytest.mark.parametrize(
    ("mutation", "input", "tenants"),
    [
        ("memberAdd", {"email": "pat@example.com", "name": "Pat"}, ["acme"]),
        ("tenantCreate", {"slug": "new", "name": "New", "ownerEmail": "pat@example.com"}, ["new"]),
        ("staffGrant", {"email": "pat@example.com", "level": "PLATFORM_ADMIN"}, []),
    ],
)
async def test_someone_who_is_added_is_told_how_to_get_a_first_password(
    world, acme, mailbox, mutation, input, tenants
):
    root = await world.staff("root")
    await (root.at("acme") if mutation == "memberAdd" else root).do(mutation, **input)
    (welcome,) = await mailbox.all("pat")
    assert welcome.links == [f"{world.server.url}/console/{page}" for page in ("reset", "login")]
    await reset(world, await link_for(world, mailbox, "pat"))
    assert await tenants_of(client_of(world, await log_in(world.anonymous, "pat"))) == tenants


async def test_a_reset_ends_the_old_password_sessions_and_links(world, olivia, mailbox):
    await world.set_password("olivia", OTHER_PASSWORD)
    first, second = [await link_for(world, mailbox, "olivia") for _ in range(2)]
    assert await tenants_of(client_of(world, await reset(world, first))) == ["acme"]
    assert (await olivia.send("{ tenant { id } }")).codes == ["UNAUTHENTICATED"]
    assert (await log_in(world.anonymous, "olivia", OTHER_PASSWORD)).codes == ["BAD_CREDENTIALS"]
    assert (await reset(world, second)).codes == ["TOKEN_INVALID"]


async def test_a_password_change_ends_the_links(world, olivia, mailbox):
    await world.set_password("olivia", PASSWORD)
    token = await link_for(world, mailbox, "olivia")
    await olivia.do("passwordChange", currentPassword=PASSWORD, newPassword=OTHER_PASSWORD)
    assert (await reset(world, token)).codes == ["TOKEN_INVALID"]


async def test_a_link_works_once_even_in_a_race(world, acme, mailbox):
    token = await link_for(world, mailbox, "mia")
    attempts = await at_once(5, lambda: reset(world, token))
    assert sorted(each.codes for each in attempts) == [[]] + [["TOKEN_INVALID"]] * 4


async def test_an_old_or_altered_link_is_refused(world, acme, mailbox):
    token = await link_for(world, mailbox, "mia")
    for wrong in ("", token[:-64] + "0" * 64):
        assert (await reset(world, wrong)).codes == ["TOKEN_INVALID"]
    await let_expire(world, "password_resets")
    assert (await reset(world, token)).codes == ["TOKEN_EXPIRED"]


async def test_a_password_needs_length_and_nothing_else(world, acme, mailbox):
    token = await link_for(world, mailbox, "mia")
    assert (await reset(world, token, "aB3$xyz")).codes == ["INVALID"]
    assert (await reset(world, token, "café 🔑 " * 12)).codes == []
    assert (await log_in(world.anonymous, "mia", "cafe\u0301 🔑 " * 12)).codes == []


async def test_an_unknown_address_gets_the_same_answer_and_no_mail(world, acme, mailbox):
    for email in ("nobody@example.com", " MIA@example.com"):
        assert await world.anonymous.do("passwordResetRequest", email=email) == {"userErrors": []}
    assert [mail.recipients for mail in await mailbox.all()] == [["mia@example.com"]]
