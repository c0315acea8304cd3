"""Background work inside `serve`.

Every process runs every job, so a job claims its work in the database.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

from graph.services import Services
from graph.webhooks import worker as webhook_worker
from graph.worker import cleanup, mail

JOBS = (cleanup.run, mail.run, webhook_worker.run)

_log = logging.getLogger(__name__)
_RESTART_SECONDS = 2


@asynccontextmanager
async def running_jobs(services: Services) -> AsyncIterator[None]:
    tasks = [asyncio.create_task(_keep_running(job, services)) for job in JOBS]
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
