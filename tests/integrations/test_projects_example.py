"""examples/projects, as a separate process that knows Tenantry only over HTTP."""

import re
import socket
from contextlib import asynccontextmanager

import httpx
import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from tests.integrations.examples import next_line, running_example
from tests.support.client import Client
from tests.support.credentials import claims_of

pytestmark = pytest.mark.slow

NOT_A_MEMBER = (403, {"error": "tenant_not_a_member"})
DENIED = (403, {"error": "permission_denied"})
MISSING = (404, {"error": "not_found"})
INVALID_TOKEN = (401, {"error": "invalid_token"})


@asynccontextmanager
async def projects_service(url, tenant_id):
    arguments = ("-m", "examples.projects", "--url", url, "--tenant", tenant_id, "--port", 0)
    async with running_example(*arguments) as process:
        address = re.search(r"(http://\S+)/projects", await next_line(process))[1]
        async with httpx.AsyncClient(base_url=address, trust_env=False, timeout=60) as http:

            async def call(client, method="GET", path="/projects", **body):
                headers = {"Authorization": f"Bearer {client.token}"} if client.token else {}
                response = await http.request(method, path, json=body or None, headers=headers)
                return response.status_code, response.json() if response.content else None

            yield call


@pytest.fixture
async def call(world, acme):
    async with projects_service(world.server.url, acme.id) as call:
        yield call


async def test_only_the_tenants_members_and_clients_come_in(world, olivia, partner, call):
    await world.tenant("globex", "- gina owner")
    assert await call(olivia) == await call(await partner.signed_in()) == (200, [])
    assert await call(await world.as_("gina")) == NOT_A_MEMBER
    assert await call(await world.staff("petra")) == NOT_A_MEMBER


async def test_a_token_must_be_signed_by_tenantry_and_its_session_stand(world, olivia, call):
    key, header = ec.generate_private_key(ec.SECP256R1()), jwt.get_unverified_header(olivia.token)
    resigned = Client(world.server, jwt.encode(claims_of(olivia.token), key, headers=header))
    assert await call(resigned) == await call(world.anonymous) == INVALID_TOKEN
    await olivia.do("logout")
    assert await call(olivia) == INVALID_TOKEN


async def test_joining_and_removal_count_before_the_token_is_renewed(world, acme, olivia, call):
    await world.tenant("globex", "- gina owner")
    gina, mia = await world.as_("gina"), await world.as_("mia")
    await olivia.do("memberAdd", email="gina@example.com", name="Gina")
    await olivia.do("memberRemove", id=acme.member["mia"], confirm="mia@example.com")
    assert await call(gina) == (200, [])
    assert await call(mia) == NOT_A_MEMBER


async def test_each_route_takes_its_own_permission(world, olivia, call):
    mia = await world.as_("mia")
    assert await call(mia, "POST", name="Launch") == DENIED
    assert await call(olivia, "POST", name="") == (400, {"error": "invalid_body"})
    project = f"/projects/{(await call(olivia, 'POST', name='Launch'))[1]['id']}"
    status, made = await call(mia, "POST", f"{project}/tasks", title="Plan")
    task, done = f"{project}/tasks/{made['id']}", made | {"done": True}
    assert status == 201
    assert await call(mia, "PUT", task, title="Plan", done=True) == (200, done)
    assert await call(mia, "GET", f"{project}/tasks") == (200, [done])
    for method, path, status in (
        ("DELETE", task, 204),
        ("PATCH", project, 200),
        ("DELETE", project, 204),
    ):
        assert await call(mia, method, path, name="Renamed") == DENIED
        assert (await call(olivia, method, path, name="Renamed"))[0] == status
    assert await call(olivia) == (200, [])


async def test_a_project_shows_only_to_those_who_reach_its_organization(world, acme, call):
    elena, andre = await world.as_("elena"), await world.as_("andre")
    given = {"name": "Launch", "organization_id": acme.org["Berlin"]}
    assert await call(andre, "POST", **given) == DENIED
    _, project = await call(elena, "POST", **given)
    assert (await call(elena), await call(andre)) == ((200, [project]), (200, []))
    assert await call(andre, "GET", f"/projects/{project['id']}/tasks") == MISSING
    assert await call(andre, "GET", "/projects/none/tasks") == MISSING


async def test_nobody_comes_in_while_tenantry_is_away(olivia, acme):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        async with projects_service(url, acme.id) as call:
            assert await call(olivia) == (503, {"error": "directory_unavailable"})
