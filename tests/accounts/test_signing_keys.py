"""Signing keys, their rotation, and the server secret that they are kept under."""

import asyncio

import jwt
import pytest

from graph.actions.platform.signing_keys import rotate_signing_key
from graph.auth.identity.vault import Vault
from graph.errors import SetupError
from graph.settings import Settings
from tests.support.credentials import claims_of, is_accepted
from tests.support.server import run_command

JWKS = "/.well-known/jwks.json"


def kid_of(client):
    return jwt.get_unverified_header(client.token)["kid"]


async def published(server):
    return [key["kid"] for key in (await server.http.get(JWKS)).json()["keys"]]


async def signing_key(server):
    async with server.services.database.read() as session:
        return await server.services.keyring.signing_key(session)


async def test_the_key_set_has_public_parts_only(world, olivia):
    keys = (await world.server.http.get(JWKS)).json()["keys"]
    assert keys[0]["kid"] == kid_of(olivia)
    assert {frozenset(key) for key in keys} == {
        frozenset(["kty", "crv", "x", "y", "kid", "alg", "use"])
    }


@pytest.mark.slow
async def test_tokens_from_before_and_after_the_rotate_command_work(world, olivia, command_env):
    verifier = jwt.PyJWKClient(world.server.url + JWKS)
    await asyncio.to_thread(verifier.get_signing_key_from_jwt, olivia.token)
    status, output, errors = await run_command("keys", "rotate", env=command_env)
    assert status == 0, errors
    later = await world.as_("olivia")
    assert kid_of(olivia) != kid_of(later)
    assert kid_of(later) in output
    assert {kid_of(olivia), kid_of(later)} < set(await published(world.server))
    for client in (olivia, later):
        assert await is_accepted(client)
        key = await asyncio.to_thread(verifier.get_signing_key_from_jwt, client.token)
        assert jwt.decode(client.token, key, audience="tenantry") == claims_of(client.token)


async def test_a_server_learns_of_keys_that_were_made_elsewhere(world, olivia, start_server):
    other = await start_server()
    assert await is_accepted(olivia.on(other))
    await asyncio.gather(*(rotate_signing_key(world.services) for _ in range(3)))
    assert await is_accepted((await world.as_("olivia")).on(other))
    assert await is_accepted(olivia.on(other))
    rotations = await world.sql("SELECT 1 FROM audit_events WHERE action = 'signing_key.rotated'")
    assert len(rotations) == 3


async def test_a_retired_key_stops_verifying_once_its_tokens_have_run_out(
    world, olivia, start_server
):
    other = await start_server(access_token_seconds=1)
    outliving = olivia.on(other)
    assert await is_accepted(outliving)
    await rotate_signing_key(world.services)
    await asyncio.sleep(2.05)
    assert not await is_accepted(outliving)
    assert kid_of(olivia) not in await published(other)
    assert await is_accepted((await world.as_("olivia")).on(other))


async def test_unknown_key_ids_share_their_look_ups(world):
    key = (await signing_key(world.server)).private_key
    tokens = [jwt.encode({}, key, "ES256", {"kid": str(number)}) for number in range(200)]
    with world.server.statements() as seen:
        await asyncio.gather(*(world.services.tokens.read(f"Bearer {token}") for token in tokens))
    assert 1 <= len(seen) <= 2


async def test_a_known_token_is_read_without_the_database(world, olivia):
    assert await is_accepted(olivia)
    with world.server.statements() as seen:
        credential = await world.services.tokens.read(f"Bearer {olivia.token}")
    assert (seen, credential.expires_at) == ([], claims_of(olivia.token)["exp"])


async def test_the_database_holds_no_private_key_in_the_clear(world):
    key = (await signing_key(world.server)).private_key
    scalar = key.private_numbers().private_value.to_bytes(32)
    rows = await world.sql("SELECT k::text FROM signing_keys k")
    assert rows
    assert scalar.hex() not in str(rows)


@pytest.mark.slow
async def test_rotating_under_another_secret_is_refused(world, command_env):
    before = await published(world.server)
    wrong = command_env | {"TENANTRY_SECRET_KEY": "another made-up secret, long enough"}
    status, _, errors = await run_command("keys", "rotate", env=wrong)
    assert status == 1
    assert "TENANTRY_SECRET_KEY" in errors
    assert await published(world.server) == before


def test_with_no_secret_set_one_is_kept_in_the_data_folder(tmp_path):
    sealed = Vault(Settings(data_dir=tmp_path)).seal(b"plain", "a row")
    assert Vault(Settings(data_dir=tmp_path)).open(sealed, "a row") == b"plain"
    assert (tmp_path / "secret.key").stat().st_mode & 0o077 == 0


def test_a_sealed_value_opens_for_no_other_row(settings):
    vault = Vault(settings)
    with pytest.raises(SetupError):
        vault.open(vault.seal(b"plain", "a row"), "another row")
