"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from starlette.applications import Starlette

from graph.services import open_services
from graph.settings import Settings
from graph.web import all_routes
from graph.web.operations import build_executor
from graph.web.state import Server
from graph.worker import running_jobs


def create_app(
    settings: Settings, database_url: str, *, demo: bool = False, jobs: bool = True
) -> Starlette:
    """Serves a database that has been migrated. Without `jobs` it sends no mail or webhooks."""

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with AsyncExitStack() as stack:
            services = await stack.enter_async_context(open_services(settings, database_url))
            await services.keyring.prepare()
            app.state.server = Server(services, build_executor(settings), demo)
            if jobs:
                await stack.enter_async_context(running_jobs(services))
            yield

    return Starlette(routes=all_routes(), lifespan=lifespan)
