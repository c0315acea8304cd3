"""The `tenantry` command, as real processes."""

import socket

import pytest

from graph.demo.accounts import ACCOUNTS, PASSWORD
from graph.demo.seed import seed_demo
from tests.support.client import Client, values
from tests.support.server import run_command, serving_process

pytestmark = pytest.mark.slow


async def test_an_operator_sets_up_an_embedded_server_and_shares_it_between_commands(tmp_path):
    env = {"TENANTRY_DATA_DIR": tmp_path, "TENANTRY_ADMIN_PASSWORD": "correct horse"}

    async with serving_process("serve", env=env) as server:
        assert (await run_command("admin", "create", "Root@Example.com", env=env))[0] == 0
        status, output, _ = await run_command("token", "root@example.com", env=env)

        assert (status, output.count("\n")) == (0, 1)
        data = await Client(server, output.strip()).query("{ viewer { staff { level } } }")
        assert data == {"viewer": {"staff": {"level": "PLATFORM_ADMIN"}}}
        await Client(server).do("login", email="root@example.com", password="correct horse")
        assert (await server.http.get("/healthz")).status_code == 200
        assert (await server.http.get("/demo/accounts")).status_code == 404

    assert server.process.returncode == 0
    assert list(tmp_path.rglob("postmaster.pid")) == []


@pytest.mark.parametrize(
    ("arguments", "setting", "words"),
    [
        (["token", "nobody@example.com"], {}, "No user has the address"),
        (
            ["admin", "create", "mia@example.com"],
            {"TENANTRY_ADMIN_PASSWORD": "correct horse"},
            "cannot be staff",
        ),
        (["demo", "--port", "0"], {}, "holds other data"),
        (["migrate"], {"TENANTRY_POOL_SIZE": "many"}, "TENANTRY_POOL_SIZE"),
        (
            ["migrate"],
            {"TENANTRY_DATABASE_URL": "postgresql:///x?host=/nonexistent"},
            "cannot be used",
        ),
        (["token", "mia@example.com"], {"TENANTRY_SECRET_KEY": "x" * 32}, "another server secret"),
    ],
)
async def test_a_failure_is_one_plain_message(acme, command_env, arguments, setting, words):
    status, output, errors = await run_command(*arguments, env=command_env | setting)

    assert (status, output) == (1, "")
    assert words in errors
    assert "Traceback" not in errors


async def test_a_port_in_use_is_named(command_env):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, errors = await run_command("serve", "--port", port, env=command_env)

    assert status == 1
    assert f"Cannot listen on 127.0.0.1:{port}" in errors


async def test_the_demo_has_every_level_and_siblings_who_see_nothing_of_each_other(
    world, start_server
):
    await seed_demo(world.services)
    await seed_demo(world.services)
    server = await start_server(demo=True)
    document = """{
      viewer { filterOptions { levels } }
      tenants { nodes { slug organizations { nodes { code } } } }
    }"""
    seen = {}
    for account in (await server.http.get("/demo/accounts")).json():
        login = await Client(server).do(
            "login", "session { accessToken }", email=account["email"], password=PASSWORD
        )
        data = await Client(server, login["session"]["accessToken"]).query(document)
        codes = {t["slug"]: values(t["organizations"], "code") for t in data["tenants"]["nodes"]}
        seen[account["email"]] = len(data["viewer"]["filterOptions"]["levels"]), codes

    assert len(seen) == len(ACCOUNTS)
    assert {levels for levels, _ in seen.values()} == set(range(1, 8))
    everything = seen["platform@tenantry.example"][1]
    assert [len(everything[slug]) for slug in ("initech", "globex", "acme")] == [0, 1, 15]
    assert everything.keys() - seen["saas@tenantry.example"][1].keys() == {"umbrella"}
    assert seen["americas@acme.example"][1] == {"acme": ["AM", "BR", "US", "NYC", "SFO"]}
    assert (
        len(set(seen["europe@acme.example"][1]["acme"]) - {"AM", "BR", "US", "NYC", "SFO", "HQ"})
        == 9
    )
    assert seen["both@consulting.example"][1] == {"acme": ["BR"], "globex": ["HQ"]}
