"""Common frontend tools, run on a copy of examples/frontend."""

import asyncio
import os
import shutil

import pytest

from graph.schema import build_schema
from tests.support.server import ROOT

pytestmark = [pytest.mark.node, pytest.mark.slow]

WHOLE_TREE = """\
HQ
  Americas
    Brazil
  Europe
    France
    Germany
      Berlin
"""
EUROPE = """\
Europe
  France
  Germany
    Berlin
"""


async def run(folder, *command, **env):
    """Returns the exit status, and all that was printed."""
    process = await asyncio.create_subprocess_exec(
        *command,
        cwd=folder,
        env={**os.environ, **env},
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    output, _ = await process.communicate()
    return process.returncode, output.decode()


@pytest.fixture(scope="module")
async def example(tmp_path_factory):
    root = tmp_path_factory.mktemp("frontends")
    (root / "schema.graphql").write_text(build_schema().as_str())
    leftovers = shutil.ignore_patterns("node_modules", "generated", "__generated__")
    folder = shutil.copytree(
        ROOT / "examples/frontend", root / "examples/frontend", ignore=leftovers
    )
    options = "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"
    status, output = await run(folder, "npm", "install", *options)
    assert status == 0, output
    yield folder
    # Over 200 MB, and pytest keeps the folders of its last runs.
    shutil.rmtree(folder / "node_modules")


async def print_tree(example, world, token):
    """With pages of one, so that every pair of siblings takes a cursor."""
    endpoint = f"{world.server.url}/t/acme/graphql"
    return await run(example, "node", "tree.js", endpoint, "1", TENANTRY_TOKEN=token)


@pytest.mark.parametrize(
    ("person", "tree"), [("olivia", WHOLE_TREE), ("elena", EUROPE)], ids=["owner", "branch admin"]
)
async def test_apollo_client_pages_through_the_tree_in_reach(example, world, acme, person, tree):
    client = await world.as_(person)
    assert await print_tree(example, world, client.token) == (0, tree)


async def test_the_apollo_program_fails_with_the_servers_reason(example, world):
    await world.tenant("acme", "HQ\n  - blind 6 none", roles={"none": []})
    status, output = await print_tree(example, world, (await world.as_("blind")).token)
    assert (status, output) == (1, "This takes the permission organizations.view.\n")


async def test_graphql_code_generator_types_a_paginated_query(example):
    status, output = await run(example, "npm", "run", "codegen")
    assert status == 0, output
    types = (example / "generated/graphql.ts").read_text()
    assert "export type ChildrenQueryVariables" in types
    assert "hasNextPage: boolean, endCursor?: string | null" in types


async def test_the_relay_compiler_derives_the_query_for_the_next_page(example):
    status, output = await run(example, "npm", "run", "relay")
    assert status == 0, output
    derived = (example / "relay/__generated__/BranchChildrenQuery.graphql.js").read_text()
    for part in ("node(id: $id)", "children(first: $first, after: $after)", "endCursor"):
        assert part in derived


@pytest.mark.parametrize(("tool", "source"), [("codegen", "tree.js"), ("relay", "relay/Branch.js")])
async def test_each_tool_refuses_a_field_that_the_schema_lacks(example, tool, source):
    path = example / source
    original = path.read_text()
    path.write_text(original.replace("children(", "offspring("))
    try:
        status, output = await run(example, "npm", "run", tool)
    finally:
        path.write_text(original)
    assert status != 0
    assert "offspring" in output
