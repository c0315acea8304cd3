"""A body is small, unless it is a signed-in caller's import, and arrives in time."""

import asyncio
import base64
import json

import pytest

from graph.actions.imports import run
from tests.support.wire import connected, read_answer

IMPORT = """mutation($input: DirectoryImportInput!) {
  directoryImport(input: $input) { report { applied organizationsCreated } userErrors { code } }
}"""
RENAME = 'tenantUpdate(input: {name: "A"}) { __typename }'
JSON = {"Content-Type": "application/json"}
MB = 1024 * 1024


def file_of(size):
    """Organizations, padded by a column that is not read."""
    rows = "".join(f"N{n},Unit {n},{'x' * 50_000}\n" for n in range(size // 50_020))
    return base64.b64encode(f"code,name,padding\n{rows}".encode()).decode()


def import_of(content, **more):
    given = {"fileName": "units.csv", "content": content, **more}
    return {"variables": {"input": given}, "query": IMPORT}


async def post(client, body, *, chunked=False):
    content = body if isinstance(body, bytes) else json.dumps(body).encode()

    async def chunks():
        for start in range(0, len(content), 100_000):
            yield content[start : start + 100_000]

    headers = JSON | ({"Authorization": f"Bearer {client.token}"} if client.token else {})
    sent = chunks() if chunked else content
    return await client.server.http.post("/graphql", content=sent, headers=headers)


def assert_too_large(response):
    assert response.status_code == 413
    assert response.json()["errors"][0]["extensions"] == {"code": "LIMIT_EXCEEDED"}


@pytest.mark.parametrize(("size", "chunked"), [(25 * MB, False), (3 * MB, True)])
async def test_a_signed_in_callers_import_may_be_large(world, acme, size, chunked):
    response = await post(await world.as_("olivia"), import_of(file_of(size)), chunked=chunked)

    report = response.json()["data"]["directoryImport"]["report"]
    assert report == {"applied": True, "organizationsCreated": size // 50_020}


async def test_the_file_may_be_a_variable_of_its_own(world, acme):
    data = await (await world.as_("olivia")).query(
        """mutation($file: Base64!) {
          directoryImport(input: {fileName: "a.csv", content: $file}) { report { applied } }
        }""",
        file=file_of(2 * MB),
    )

    assert data["directoryImport"]["report"] == {"applied": True}


@pytest.mark.parametrize("chunked", [False, True])
async def test_a_large_import_needs_a_live_session(world, acme, chunked):
    olivia, body = await world.as_("olivia"), import_of(file_of(2 * MB))
    await world.sql("DELETE FROM sessions")

    assert_too_large(await post(world.anonymous, body, chunked=chunked))
    assert_too_large(await post(olivia, body, chunked=chunked))


@pytest.mark.parametrize(
    "make",
    [
        lambda: {"query": "{ __typename }", "variables": {"a": "x" * 2 * MB}},
        lambda: {"query": "{ __typename } #" + "x" * 2 * MB},
        lambda: import_of("", fileName="x" * 2 * MB),
        lambda: import_of("", levels=[[]] * MB),
        lambda: import_of("A" * 36 * MB),
        lambda: import_of("A" * 2 * MB) | {"query": IMPORT[:-1] + RENAME + "}"},
        lambda: b"x" * 2 * MB,
    ],
    ids=["variable", "comment", "name", "lists", "file", "another mutation", "no JSON"],
)
async def test_any_other_large_body_is_refused(world, acme, make):
    assert_too_large(await post(await world.as_("olivia"), make(), chunked=True))


@pytest.mark.parametrize("path", ["/graphql", "/oauth/token", "/healthz", "/nowhere"])
async def test_a_length_past_the_limit_is_refused_before_the_body_is_sent(server, path):
    async with connected(server) as (reader, writer):
        writer.write(head(path, f"Content-Length: {2 * MB}"))

        assert (await read_answer(reader))[0] == 413


@pytest.mark.parametrize("path", ["/graphql", "/oauth/token"])
async def test_a_body_with_no_end_is_refused_at_the_limit(server, path):
    async with connected(server) as (reader, writer):
        writer.write(head(path, "Transfer-Encoding: chunked"))
        writer.write(b"%x\r\n%s\r\n" % (MB, b" " * MB) * 2)

        assert (await read_answer(reader))[0] == 413


@pytest.mark.parametrize("path", ["/graphql", "/oauth/token"])
async def test_a_body_that_stalls_is_cut_off(start_server, path):
    async with connected(await start_server(request_seconds=0.3)) as (reader, writer):
        writer.write(head(path, "Content-Length: 100") + b"{")
        status, body = await read_answer(reader)

        assert (status, await reader.read()) == (408, b"")
        assert b"LIMIT_EXCEEDED" in body


async def test_an_import_may_outlast_an_ordinary_request(world, acme, start_server, monkeypatch):
    write_plan = run.write_plan

    async def slowly(*arguments):
        await asyncio.sleep(1.6)
        await write_plan(*arguments)

    monkeypatch.setattr(run, "write_plan", slowly)
    olivia, body = await world.as_("olivia"), import_of(file_of(60_000))

    cut = await post(olivia.on(await start_server(import_seconds=0.5)), body)
    whole = await post(olivia.on(await start_server(request_seconds=1.5)), body)

    assert "may have committed" in cut.json()["errors"][0]["message"]
    assert whole.json()["data"]["directoryImport"]["report"]["organizationsCreated"] == 1


def head(path, line):
    lines = (f"POST {path} HTTP/1.1", "Host: localhost", "Content-Type: application/json", line)
    return "\r\n".join(lines).encode() + b"\r\n\r\n"
