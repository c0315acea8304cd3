"""A password set without proof of the mailbox opens only what it accepted."""

import jwt
import pytest

from graph.actions.accounts.logins import prove_mailbox
from tests.support.joining import (
    JOINED,
    OTHER_PASSWORD,
    PASSWORD,
    client_of,
    count,
    invite,
    join,
    log_in,
    refusal_of,
    tenants_of,
)

PAT = "pat@example.com"
DEFAULT_TENANT = "{ viewer { defaultTenant { slug } } }"


async def squat(world, admin):
    """The admin invites Pat's address, and accepts it themselves."""
    return await join(world, (await invite(admin, "pat"))["token"])


async def add_pat(admin):
    await admin.do("memberAdd", email=PAT, name="Globex's Pat", level="TENANT_ADMIN")


async def assert_squat_ended(world, squatted):
    assert (await client_of(world, squatted).send(DEFAULT_TENANT)).codes == ["UNAUTHENTICATED"]
    assert (await log_in(world.anonymous, "pat")).codes == ["BAD_CREDENTIALS"]
    refresh_token = squatted["session"]["refreshToken"]
    refreshed = await world.anonymous.attempt("sessionRefresh", refreshToken=refresh_token)
    assert refreshed.codes == ["TOKEN_INVALID"]


@pytest.mark.parametrize("granted", ["before", "after"])
async def test_it_never_opens_a_membership_granted_elsewhere(
    world, acme, olivia, globex, gina, granted
):
    if granted == "before":
        await add_pat(gina)
    squatted = await squat(world, olivia)
    if granted == "after":
        await add_pat(gina)
    assert "Globex" not in str(squatted)
    for payload in (squatted, await log_in(world.anonymous, "pat")):
        squatter = client_of(world, payload)
        assert await tenants_of(squatter) == ["acme"]
        assert await squatter.query(DEFAULT_TENANT) == {
            "viewer": {"defaultTenant": {"slug": "acme"}}
        }
        assert (await squatter.at("globex").send(DEFAULT_TENANT)).status == 404
        assert (await squatter.attempt("tenantSwitch", tenantId=globex.id)).codes == ["NOT_FOUND"]
        bearer = {"Authorization": f"Bearer {squatter.token}"}
        about = (await world.server.http.get("/api/user", headers=bearer)).json()
        assert [each["id"] for each in about["tenants"]] == [acme.id]
        claims = jwt.decode(squatter.token, options={"verify_signature": False})
        assert [claims["tid"], *(each["id"] for each in claims["tenants"])] == [acme.id] * 2


async def test_it_opens_each_membership_that_it_accepted(world, olivia, gina):
    pat = client_of(world, await squat(world, olivia))
    await pat.do("invitationAccept", token=(await invite(gina, "pat"))["token"])
    assert await tenants_of(pat) == ["acme", "globex"]


async def test_it_does_not_open_a_later_grant_in_the_same_tenant(world, olivia):
    squatted = await squat(world, olivia)
    await olivia.do("memberRemove", id=squatted["member"]["id"], confirm=PAT)
    await add_pat(olivia)
    assert await tenants_of(client_of(world, squatted)) == []


async def test_another_unmailed_token_does_not_replace_it(world, olivia, gina):
    await squat(world, olivia)
    token = (await invite(gina, "pat"))["token"]
    assert await refusal_of(world.anonymous, token, password=OTHER_PASSWORD) == ["LOGIN_REQUIRED"]


@pytest.mark.parametrize("mailed", [True, False])
async def test_accepting_for_staff_is_refused_and_sets_no_password(world, olivia, mailbox, mailed):
    await world.staff("pat")
    made = await invite(olivia, "pat", sendEmail=mailed)
    token = made["token"] or (await mailbox.last("pat")).token
    assert await refusal_of(world.anonymous, token, password=PASSWORD) == ["STAFF_CANNOT_JOIN"]
    assert await count(world, "users", "password_hash IS NOT NULL") == 0


async def test_the_owner_takes_the_account_over_by_a_reset(world, olivia, gina, mailbox):
    await add_pat(gina)
    squatted = await squat(world, olivia)
    await world.anonymous.do("passwordResetRequest", email=PAT)
    token = (await mailbox.last("pat")).token
    squatter = client_of(world, squatted)
    await squatter.do("passwordChange", currentPassword=PASSWORD, newPassword=PASSWORD)

    select = "session { accessToken user { name } }"
    reset = await world.anonymous.do(
        "passwordReset", select, token=token, newPassword=OTHER_PASSWORD
    )
    assert reset["session"]["user"] == {"name": "Globex's Pat"}
    pat = client_of(world, reset)
    assert await tenants_of(pat) == ["acme", "globex"]
    assert await pat.query(DEFAULT_TENANT) == {"viewer": {"defaultTenant": {"slug": "globex"}}}
    await assert_squat_ended(world, squatted)


async def test_the_owner_takes_the_account_over_by_a_mailed_invitation(
    world, olivia, gina, mailbox
):
    squatted = await squat(world, olivia)
    await invite(gina, "pat", sendEmail=True)
    joined = await join(world, (await mailbox.last("pat")).token, password=OTHER_PASSWORD)
    assert joined["session"]["user"]["emailVerified"]
    assert await tenants_of(client_of(world, joined)) == ["acme", "globex"]
    await assert_squat_ended(world, squatted)


async def test_a_mailed_token_ends_even_the_unproved_session_that_accepts_it(
    world, olivia, gina, mailbox
):
    squatted = await squat(world, olivia)
    await invite(gina, "pat", sendEmail=True)
    token = (await mailbox.last("pat")).token
    joined = await client_of(world, squatted).do("invitationAccept", JOINED, token=token)
    assert await tenants_of(client_of(world, joined)) == ["acme", "globex"]
    await assert_squat_ended(world, squatted)


async def test_proof_from_elsewhere_ends_it(world, olivia):
    squatted = await squat(world, olivia)
    ((user_id,),) = await world.sql("SELECT id FROM users WHERE email = $1", PAT)
    async with world.services.database.write() as session:
        await prove_mailbox(session, user_id)
    await assert_squat_ended(world, squatted)


async def test_a_mailed_token_opens_everything_but_passes_on_no_name(world, olivia, gina, mailbox):
    await add_pat(gina)
    await invite(olivia, "pat", sendEmail=True)
    joined = await join(world, (await mailbox.last("pat")).token)
    assert await tenants_of(client_of(world, joined)) == ["acme", "globex"]
    assert joined["member"]["name"] == "pat"
