"""Follows docs/getting-started.md from an empty data folder, with real processes."""

import asyncio
import json
import os
import re
import shlex
import sys

import pytest

from tests.support.client import Client
from tests.support.examples import examples_in, fields_in, run_example
from tests.support.server import ROOT, serving_process

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/getting-started.md").read_text()


def blocks(language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGE)


async def run_shell(script, env):
    """The output of a script that succeeds, in which `tenantry` is this checkout's."""
    command = f'tenantry() {{ {shlex.quote(sys.executable)} -m graph.cli "$@"; }}'
    process = await asyncio.create_subprocess_exec(
        *("sh", "-ec", f"{command}\n{script}"),
        cwd=ROOT,
        env={"PATH": os.environ["PATH"], **env},
        stdin=asyncio.subprocess.DEVNULL,
        stdout=asyncio.subprocess.PIPE,
    )
    output, _ = await process.communicate()
    assert process.returncode == 0, script
    return output


async def test_the_page_leads_from_an_empty_folder_to_the_answers_that_it_shows(tmp_path):
    install, start, ask_as_member = blocks("sh")
    create_admin, serve = start.splitlines()
    login, *examples = examples_in(PAGE)
    env = {"TENANTRY_DATA_DIR": str(tmp_path)}

    # The tests run in what this script installs, so it is not run again.
    assert os.access(ROOT / install.splitlines()[0], os.X_OK)
    await run_shell(create_admin, env | {"TENANTRY_ADMIN_PASSWORD": "your password"})
    async with serving_process(*shlex.split(serve.removeprefix("tenantry ")), env=env) as server:
        known_ids = {}
        session = dict(fields_in(await run_example(Client(server), login, known_ids)))
        for example in examples:
            await run_example(Client(server, session["accessToken"]), example, known_ids)

        before, address, after = ask_as_member.partition("http://127.0.0.1:8000")
        assert address
        output = await run_shell(before + server.url + after, env)

    assert json.loads(output) == json.loads(blocks("json")[-1])
