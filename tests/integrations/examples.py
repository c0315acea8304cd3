"""Runs an example as its own process."""

import asyncio
import os
import sys
from contextlib import asynccontextmanager

from tests.support.server import ROOT


@asynccontextmanager
async def running_example(*arguments, **env):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, *map(str, arguments)),
        cwd=ROOT,
        env={**os.environ, "no_proxy": "127.0.0.1", **env},
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()


async def next_line(process):
    return (await asyncio.wait_for(process.stdout.readline(), 60)).decode().strip()
