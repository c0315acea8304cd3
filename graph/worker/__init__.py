"""Background work inside `serve`. A module here adds a job by defining `async def run(services)`.

Every process runs every job, so a job claims its work in the database.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from db.modules import modules_of
from graph.services import Services

_log = logging.getLogger(__name__)
_RESTART_SECONDS = 2


@asynccontextmanager
async def running_jobs(services: Services) -> AsyncIterator[None]:
    jobs = [module.run for module in modules_of(__name__) if hasattr(module, "run")]
    tasks = [asyncio.create_task(_keep_running(job, services)) for job in jobs]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def _keep_running(job: Callable[[Services], Awaitable[None]], services: Services) -> None:
    while True:
        try:
            await job(services)
        except Exception:
            _log.exception("The job %s failed, and starts again.", job.__module__)
        await asyncio.sleep(_RESTART_SECONDS)
