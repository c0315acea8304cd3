"""What users' tokens say, which tokens are refused, and how sessions end."""

import asyncio
import base64
import json
import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.client import Client
from tests.support.credentials import PASSWORD, api_user, claims_of, is_accepted, log_in


@pytest.fixture
async def session(world, acme):
    await world.set_password("mia", PASSWORD)
    return await log_in(world, "mia@example.com")


@pytest.fixture
async def key(world):
    async with world.services.database.read() as transaction:
        return await world.services.keyring.signing_key(transaction)


def segment(value):
    return base64.urlsafe_b64encode(json.dumps(value).encode()).decode().rstrip("=")


async def copy_tenant(world, tenant, numbers):
    """Far quicker than making each. The tenant has no organizations."""
    for table in ("tenants", "tenant_states", "roles", "members"):
        key = "id" if table == "tenants" else "tenant_id"
        changed = f"to_jsonb(r) || jsonb_build_object('{key}', r.{key} + 2 * n, 'slug', 't' || n)"
        await world.sql(
            f"INSERT INTO {table} SELECT copy.* FROM {table} r, unnest($2::int[]) n,"
            f" jsonb_populate_record(r, {changed}) copy WHERE r.{key} = $1",
            tenant.key,
            list(numbers),
        )


async def test_a_token_lists_active_memberships_by_their_api_ids(world, acme):
    globex = await world.tenant("globex", "- mia owner")
    await world.tenant("paused", "- mia")
    waiting = await world.tenant("waiting", "- mia")
    await world.sql("UPDATE tenants SET status = 'SUSPENDED' WHERE slug = 'paused'")
    await world.sql("UPDATE members SET status = 'PENDING' WHERE tenant_id = $1", waiting.key)
    mia = await world.as_("mia")
    claims, described = claims_of(mia.token), (await api_user(mia)).json()
    assert claims["sub"] == (await mia.query("{ viewer { user { id } } }"))["viewer"]["user"]["id"]
    assert (claims["tid"], claims["exp"] - claims["iat"]) == (acme.id, 900)
    assert {each["id"]: (each["is_owner"], each["role_id"]) for each in claims["tenants"]} == {
        acme.id: (False, acme.role["member"]),
        globex.id: (True, globex.role["owner"]),
    }
    assert all(described[name] == claims[name] for name in ("sub", "tid", "tenants"))


async def test_api_user_is_current_where_the_token_is_not(world, acme):
    mia = await world.as_("mia")
    globex = await world.tenant("globex", "- mia")
    await (await world.as_("olivia")).do(
        "memberRemove", id=acme.member["mia"], confirm="mia@example.com"
    )
    response = await api_user(mia)
    assert [tenant["id"] for tenant in response.json()["tenants"]] == [globex.id]
    assert "tid" not in response.json()
    assert response.headers["cache-control"] == "no-store"


async def test_staff_have_no_tenants(world, acme):
    petra = await world.staff("petra")
    assert claims_of(petra.token)["tenants"] == (await api_user(petra)).json()["tenants"] == []


async def test_past_50_tenants_a_token_stays_small_and_api_user_has_them_all(world):
    first, tokens = await world.tenant("first", "- bo"), {}
    for had, count in ((1, 50), (50, 51), (51, 500)):
        await copy_tenant(world, first, range(had, count))
        tokens[count] = (await world.as_("bo")).token
    assert len(claims_of(tokens[50])["tenants"]) == 50
    assert "tenants_overage" not in claims_of(tokens[50])
    assert len(tokens[50]) < 7 * 1024
    for count in (51, 500):
        assert claims_of(tokens[count])["tenants_overage"] is True
        assert "tenants" not in claims_of(tokens[count])
        assert len(tokens[count]) < 1024
    assert len((await api_user(Client(world.server, tokens[500]))).json()["tenants"]) == 500


async def test_an_unproved_session_learns_only_of_what_it_accepted(world, olivia):
    globex = await world.tenant("globex", "- gina owner\n- pat")
    invited = await olivia.do("invitationCreate", "token", email="pat@example.com", sendEmail=False)
    select = "member { tenant { id } } session { accessToken }"
    joined = await world.anonymous.do(
        "invitationAccept", select, token=invited["token"], name="Pat", password=PASSWORD
    )
    pat = Client(world.server, joined["session"]["accessToken"])
    for said in (claims_of(pat.token), (await api_user(pat)).json()):
        assert [tenant["id"] for tenant in said["tenants"]] == [joined["member"]["tenant"]["id"]]
        assert globex.id not in str(said)


async def test_only_a_sound_token_of_ours_is_accepted(world, session, key):
    claims, named = claims_of(session["accessToken"]), {"kid": key.id}
    header, payload, signature = session["accessToken"].split(".")

    def signed(**changes):
        changed = {name: value for name, value in (claims | changes).items() if value is not None}
        return jwt.encode(changed, key.private_key, "ES256", named)

    public = (await world.server.http.get("/.well-known/jwks.json")).json()["keys"][0]
    refused = {
        "expired": signed(exp=int(time.time()) - 1),
        "endless": signed(exp=None),
        "another audience": signed(aud="elsewhere"),
        "no audience": signed(aud=None),
        "another subject": signed(sub="usr_1"),
        "unsigned": jwt.encode(claims, None, "none", named),
        "signature cut off": f"{header}.{payload}.",
        "altered": f"{header}.{segment(claims | {'exp': claims['exp'] + 1})}.{signature}",
        "another key": jwt.encode(claims, ec.generate_private_key(ec.SECP256R1()), "ES256", named),
        "another algorithm": jwt.encode(claims, public["x"] + public["y"], "HS256", named),
        "refresh token": session["refreshToken"],
    }
    assert await is_accepted(Client(world.server, signed()))
    for name, token in refused.items():
        assert not await is_accepted(Client(world.server, token)), name
        response = await api_user(Client(world.server, token))
        assert response.status_code == 401, name
        assert 'error="invalid_token"' in response.headers["www-authenticate"]


async def test_odd_tokens_are_refused_and_are_no_fault(world, key):
    odd = (None, 1, 1e400, True, [], [[]], {}, "", "\x00", "\ud800")
    sound = {"alg": "ES256", "kid": key.id}
    headers = [sound | {name: value} for name in ("alg", "kid", "crit", "b64") for value in odd]
    tokens = [f"{segment(header)}.{segment({})}.AAAA" for header in (*headers, *odd)]
    tokens += [f"{segment(sound)}.{segment(payload)}.AAAA" for payload in odd]
    deep = base64.urlsafe_b64encode(b"[" * 9000).decode()
    tokens += [".", "..", "a.b.c", f"{deep}.e30.", "a" * 20_000, f"tnct_{'f' * 16}_1_{'0' * 64}"]
    for token in tokens:
        assert not await is_accepted(Client(world.server, token)), token


async def test_a_token_that_was_accepted_is_refused_once_it_has_run_out(world, session, key):
    claims = claims_of(session["accessToken"]) | {"exp": int(time.time()) + 2}
    client = Client(world.server, jwt.encode(claims, key.private_key, "ES256", {"kid": key.id}))
    assert await is_accepted(client)
    await asyncio.sleep(claims["exp"] - time.time() + 0.01)
    assert not await is_accepted(client)


async def test_api_user_without_a_token_challenges_with_no_error_code(world):
    response = await world.server.http.get("/api/user")
    assert response.status_code == 401
    assert response.headers["www-authenticate"] == 'Bearer realm="tenantry"'


@pytest.mark.parametrize("path", ["/api/user", "/t/acme/export", "/metrics"])
async def test_a_challenge_names_its_realm_and_blames_only_a_token_that_was_sent(
    acme, start_server, path
):
    server = await start_server(metrics_token="a made-up token for the metrics")

    without = await server.http.get(path)
    wrong = await server.http.get(path, headers={"Authorization": "Bearer wrong"})

    assert without.headers["www-authenticate"] == 'Bearer realm="tenantry"'
    assert wrong.headers["www-authenticate"] == 'Bearer realm="tenantry", error="invalid_token"'


async def test_reusing_a_refresh_token_ends_its_session(world, session):
    def refresh(token):
        select = "session { accessToken refreshToken }"
        return world.anonymous.attempt("sessionRefresh", select, refreshToken=token)

    assert (await refresh(session["accessToken"])).codes == ["TOKEN_INVALID"]
    renewed = (await refresh(session["refreshToken"]))["session"]
    assert await is_accepted(Client(world.server, renewed["accessToken"]))
    assert (await refresh(session["refreshToken"])).codes == ["TOKEN_INVALID"]
    assert (await refresh(renewed["refreshToken"])).codes == ["TOKEN_INVALID"]
    assert not await is_accepted(Client(world.server, renewed["accessToken"]))


@pytest.mark.parametrize("everywhere", [False, True])
async def test_logout_holds_from_the_next_request(world, olivia, everywhere):
    other = await world.as_("olivia")
    await olivia.do("logout", everywhere=everywhere)
    assert (await api_user(olivia)).status_code == 401
    assert await is_accepted(other) is not everywhere
