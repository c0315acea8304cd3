"""GraphQL over HTTP, as clients, browsers and proxies speak it."""

import asyncio
import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from websockets.exceptions import InvalidStatus

from graph.errors import SetupError
from graph.settings import load_settings
from graph.web.graphql import persisted
from tests.support.client import Client
from tests.support.websocket import opened

TYPENAME = {"query": "{ __typename }"}
LARGE = {"query": "{ __schema { types { name description } } }"}
APP = "https://app.example.com"


@pytest.mark.node
@pytest.mark.parametrize("path", ["/graphql", "/t/acme/graphql"])
async def test_every_check_of_the_graphql_http_audit_passes(server, auditor, path):
    command = ["node", auditor, server.url + path]
    output = await asyncio.to_thread(subprocess.check_output, command)

    results = json.loads(output)
    assert [result for result in results if result["status"] != "ok"] == []
    assert len(results) == 61


@pytest.fixture(scope="module")
def auditor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    options = ["--prefix", folder, "--prefer-offline", "--ignore-scripts", "--no-audit"]
    subprocess.run(["npm", "install", *options, "graphql-http@1.23.1"], check=True, timeout=120)
    return shutil.copy(Path(__file__).with_name("audit.mjs"), folder)


@pytest.mark.parametrize(
    ("accept", "chosen"),
    [
        ("application/json, text/html;q=0.1", "application/json"),
        ("application/graphql-response+json;q=0, */*", "application/json"),
        ("application/graphql-response+json; q=0.5, application/json", "application/json"),
        (
            "application/json, Application/GraphQL-Response+JSON",
            "application/graphql-response+json",
        ),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", "text/html"),
        ("text/html;q=many", "application/json"),
        ("*/*", "application/json"),
    ],
)
async def test_the_answer_has_the_media_type_that_is_ranked_highest(server, accept, chosen):
    response = await server.http.get("/graphql", params=TYPENAME, headers={"Accept": accept})

    assert response.headers["content-type"].partition(";")[0] == chosen


@pytest.mark.parametrize("method", ["GET", "HEAD", "PUT"])
async def test_a_mutation_runs_only_by_post(world, acme, method):
    olivia = await world.as_("olivia")
    rename = {"query": 'mutation { tenantUpdate(input: {name: "New"}) { __typename } }'}
    headers = {"Authorization": f"Bearer {olivia.token}"}

    response = await world.server.http.request(
        method, "/graphql", params=rename, json=rename, headers=headers
    )

    assert response.status_code == 405
    assert "POST" in response.headers["allow"]
    assert await olivia.query("{ tenant { name } }") == {"tenant": {"name": "Acme"}}


@pytest.mark.parametrize(
    ("body", "accepted", "encoding"),
    [
        (LARGE, "br, gzip;q=0.5", "gzip"),
        (LARGE, "gzip;q=0, br", None),
        (LARGE, "identity", None),
        (TYPENAME, "gzip", None),
    ],
)
async def test_a_large_answer_is_compressed_if_the_client_takes_it(
    server, body, accepted, encoding
):
    response = await server.http.post("/graphql", json=body, headers={"Accept-Encoding": accepted})

    assert response.headers.get("content-encoding") == encoding
    assert response.json()["data"]


@pytest.mark.parametrize(("origin", "allowed"), [(APP, APP), ("https://other.example.com", None)])
async def test_only_a_configured_origin_may_read_answers(start_server, origin, allowed):
    http = (await start_server(cors_origins=f"{APP}/")).http
    asking = {
        "Origin": origin,
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,content-type,x-tenant",
    }

    preflight = await http.options("/graphql", headers=asking)
    answers = [
        await http.post("/graphql", json=TYPENAME, headers={"Origin": origin}),
        await http.post("/graphql", json=[], headers={"Origin": origin}),
        await http.get("/api/user", headers={"Origin": origin}),
    ]

    assert preflight.is_success == bool(allowed)
    for response in (preflight, *answers):
        assert response.headers.get("access-control-allow-origin") == allowed


async def test_no_origin_is_allowed_by_default(server):
    response = await server.http.post("/graphql", json=TYPENAME, headers={"Origin": APP})

    assert "access-control-allow-origin" not in response.headers


@pytest.mark.parametrize(
    "setting", [{"cors_origins": f"{APP}/console"}, {"trusted_proxies": "proxy.example.com"}]
)
def test_a_malformed_origin_or_proxy_is_named(setting):
    with pytest.raises(SetupError, match=f"TENANTRY_{next(iter(setting)).upper()}"):
        load_settings(**setting)


def naming(query):
    return {
        "persistedQuery": {"version": 1, "sha256Hash": hashlib.sha256(query.encode()).hexdigest()}
    }


async def by_hash(server, query):
    return await server.http.get("/graphql", params={"extensions": json.dumps(naming(query))})


async def persist(server, query, hashed=None):
    body = {"query": query, "extensions": naming(hashed or query)}
    return await server.http.post("/graphql", json=body)


async def test_a_document_is_known_by_its_hash_once_it_has_been_sent(server):
    query = "{ persisted: __typename }"

    unknown = (await by_hash(server, query)).json()["errors"]
    await persist(server, query)

    assert unknown == [
        {"message": "PersistedQueryNotFound", "extensions": {"code": "PERSISTED_QUERY_NOT_FOUND"}}
    ]
    assert (await by_hash(server, query)).json() == {"data": {"persisted": "Query"}}


async def test_a_document_cannot_be_stored_under_anothers_hash(server):
    assert (await persist(server, "{ a: __typename }", "{ b: __typename }")).status_code == 400
    assert "data" not in (await by_hash(server, "{ b: __typename }")).json()


async def test_a_persisted_mutation_does_not_run_by_get(server):
    await persist(server, "mutation { __typename }")

    assert (await by_hash(server, "mutation { __typename }")).status_code == 405


async def test_the_oldest_persisted_documents_make_way(start_server, monkeypatch):
    monkeypatch.setattr(persisted, "CACHE_BYTES", 40_000)
    server = await start_server()
    queries = [f"{{ a{number}: __typename }}" for number in range(90)]
    for query in queries:
        await persist(server, query)

    assert "data" not in (await by_hash(server, queries[0])).json()
    assert "data" in (await by_hash(server, queries[-1])).json()


@pytest.mark.parametrize(
    ("proxies", "statuses"),
    [("", [200, 429, 429]), ("10.0.0.0/8", [200, 429, 429]), ("127.0.0.1", [200, 200, 429])],
)
async def test_a_forwarded_address_counts_only_from_a_trusted_proxy(
    start_server, proxies, statuses
):
    anyone = Client(await start_server(requests_per_minute=1, trusted_proxies=proxies))
    # The last one has put an address of its choice before its own.
    forwarded = ["192.0.2.1", "192.0.2.2", "192.0.2.3, 192.0.2.1"]

    clients = [anyone.with_headers({"X-Forwarded-For": each}) for each in forwarded]

    assert [(await client.send("{ __typename }")).status for client in clients] == statuses


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:9000", 200), ("[::1]", 200), ("evil.example", 421), ("localhost.example:80", 421)],
)
async def test_the_demo_answers_only_to_its_own_host(start_server, server, host, status):
    demo = await start_server(demo=True)

    assert (await demo.http.get("/demo/accounts", headers={"Host": host})).status_code == status
    assert (await server.http.get("/healthz", headers={"Host": host})).status_code == 200


async def test_the_demo_opens_no_socket_for_a_foreign_host(start_server):
    demo = await start_server(demo=True)
    port = int(demo.url.rpartition(":")[2])
    demo.url = "http://evil.example"

    with pytest.raises(InvalidStatus, match="403"):
        async with opened(Client(demo), host="127.0.0.1", port=port):
            pass
