"""When a client's secret, and the tokens that it bought, start and stop working."""

import pytest

from tests.support.credentials import (
    Partner,
    api_user,
    claims_of,
    from_now,
    is_accepted,
    new_partner,
    rotated,
)


@pytest.fixture
async def either(olivia, acme, kind):
    return await new_partner(olivia, acme.role["admin"], kind)


async def assert_ended(partner, client):
    assert not await is_accepted(client)
    assert (await api_user(client)).status_code == 401
    assert (await partner.ask_for_token()).status_code == 401


async def test_rotation_without_grace_ends_the_old_secret_and_its_tokens(olivia, either):
    client = await either.signed_in()
    assert await is_accepted(client)
    renewed = await rotated(olivia, either)
    await assert_ended(either, client)
    assert await is_accepted(await renewed.signed_in())


async def test_the_old_secret_works_until_its_grace_ends(world, olivia, either):
    earlier = await either.signed_in()
    renewed = await rotated(olivia, either, graceSeconds=600)
    assert await is_accepted(earlier)
    assert await is_accepted(await either.signed_in())
    await world.sql("UPDATE api_clients SET previous_expires_at = now()")
    await assert_ended(either, earlier)
    assert await is_accepted(await renewed.signed_in())


async def test_a_second_rotation_ends_the_first_ones_grace(olivia, either):
    client = await either.signed_in()
    await rotated(olivia, either, graceSeconds=600)
    await rotated(olivia, either, graceSeconds=600)
    await assert_ended(either, client)


async def test_a_client_rotates_itself_but_not_with_a_replaced_secret(acme, either):
    client = await either.signed_in()
    renewed = await rotated(client, either, graceSeconds=600)
    assert (await client.attempt("apiClientRotate", id=either.id)).codes == ["FORBIDDEN"]
    another = {"name": "Heir", "kind": "TOKEN", "roleId": acme.role["member"]}
    assert (await client.attempt("apiClientCreate", **another)).codes == ["FORBIDDEN"]
    await (await renewed.signed_in()).do("apiClientCreate", **another)


@pytest.mark.parametrize("seconds", [-1, 30 * 86_400 + 1])
async def test_the_grace_period_has_bounds(olivia, partner, seconds):
    refused = await olivia.attempt("apiClientRotate", id=partner.id, graceSeconds=seconds)
    assert refused.codes == ["INVALID"]


async def test_revoking_ends_both_secrets_on_every_server(olivia, either, start_server):
    renewed = await rotated(olivia, either, graceSeconds=600)
    other = await start_server()
    clients = [(await each.signed_in()).on(other) for each in (either, renewed)]
    assert [await is_accepted(client) for client in clients] == [True, True]
    done = await olivia.do(
        "apiClientRevoke", "apiClient { revoked }", id=either.id, confirm="Partner"
    )
    assert done["apiClient"] == {"revoked": True}
    await assert_ended(either, clients[0])
    await assert_ended(renewed, clients[1])


async def test_revoking_takes_the_clients_name(olivia, partner):
    refused = await olivia.attempt("apiClientRevoke", id=partner.id, confirm="yes")
    assert refused.codes == ["CONFIRMATION_REQUIRED"]
    assert await is_accepted(await partner.signed_in())


async def test_rotation_does_not_bring_back_a_revoked_client(olivia, partner):
    await olivia.do("apiClientRevoke", id=partner.id, confirm="Partner")
    assert (await olivia.attempt("apiClientRotate", id=partner.id)).codes == ["INACTIVE"]


async def test_an_expired_client_stops_for_good(world, olivia, either):
    client = await either.signed_in()
    assert await is_accepted(client)
    await world.sql("UPDATE api_clients SET expires_at = now()")
    await assert_ended(either, client)
    assert (await olivia.attempt("apiClientRotate", id=either.id)).codes == ["INACTIVE"]


async def test_a_token_runs_out_no_later_than_its_client_or_its_secret(olivia, acme):
    expiring = await new_partner(olivia, acme.role["admin"], expiresAt=from_now(seconds=300))
    assert 240 < (await expiring.ask_for_token()).json()["expires_in"] <= 300
    await rotated(olivia, expiring, graceSeconds=100)
    claims = claims_of((await expiring.signed_in()).token)
    assert 40 < claims["exp"] - claims["iat"] <= 100


async def test_an_oauth_secret_is_no_bearer_token(partner):
    assert not await is_accepted(partner.bearer)
    respelled = Partner(partner.server, partner.id, partner.secret.replace("tncs", "tnct"))
    assert not await is_accepted(respelled.bearer)


async def test_a_token_secret_buys_no_oauth_token(olivia, acme):
    made = await new_partner(olivia, acme.role["admin"], "TOKEN")
    respelled = Partner(made.server, made.id, made.secret.replace("tnct", "tncs"))
    for each in (made, respelled):
        assert (await each.ask_for_token()).json()["error"] == "invalid_client"


async def test_use_is_noted_once_and_not_on_every_request(world, olivia, either):
    async def last_used():
        query = "query($id: ID!) { node(id: $id) { ... on ApiClient { lastUsedAt } } }"
        return (await olivia.query(query, id=either.id))["node"]["lastUsedAt"]

    wrong = Partner(either.server, either.id, either.secret[:-64] + "0" * 64)
    await assert_ended(wrong, wrong.bearer)
    assert await last_used() is None
    with world.server.statements() as seen:
        for _ in range(5):
            assert await is_accepted(await either.signed_in())
    assert sum(sql.startswith("UPDATE") for sql, _ in seen) == 1
    assert await last_used() is not None


async def test_suspending_the_tenant_stops_its_clients_until_it_resumes(world, acme, partner):
    client, petra = await partner.signed_in(), await world.staff("petra")
    await petra.do("tenantSuspend", tenantId=acme.id, confirm="acme")
    assert (await client.send("{ members { totalCount } }")).codes == ["TENANT_SUSPENDED"]
    assert (await api_user(client)).status_code == 403
    assert (await partner.ask_for_token()).json()["error"] == "unauthorized_client"
    await petra.do("tenantResume", tenantId=acme.id)
    assert await is_accepted(client)


async def test_no_credential_works_in_a_new_tenant_of_the_same_slug(world, olivia, acme, either):
    client = await either.signed_in()
    assert await is_accepted(client.at("acme"))
    await olivia.do("tenantDelete", tenantId=acme.id, confirm="acme")
    await world.tenant("acme", "- nina owner")
    await assert_ended(either, client.at("acme"))
    assert (await olivia.at("acme").send("{ tenant { id } }")).status == 404
    assert (await api_user(olivia)).json()["tenants"] == []


async def test_deleting_its_organization_revokes_a_client(olivia, acme):
    france = acme.org["France"]
    made = await new_partner(olivia, acme.role["admin"], organizationId=france)
    client = await made.signed_in()
    await olivia.do(
        "organizationDelete", id=france, confirm="France", moveContentsToId=acme.org["HQ"]
    )
    await assert_ended(made, client)
