"""The routes. Projects live in memory, and each may belong to an organization."""

import secrets
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Annotated, TypeVar

from pydantic import BaseModel, Field, ValidationError
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from .gate import Denied, Gate

Text = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00]*$")]
Model = TypeVar("Model", bound=BaseModel)
Handler = Callable[[Request, str], Awaitable[Response]]

_MAX_BODY_BYTES = 16 * 1024


class ProjectName(BaseModel):
    name: Text


class Project(ProjectName):
    organization_id: Text | None = None


class Task(BaseModel):
    title: Text
    done: bool = False


class Projects:
    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self._projects: dict[str, Project] = {}
        self._tasks: dict[str, dict[str, Task]] = {}

    async def list_projects(self, request: Request, token: str) -> Response:
        projects = dict(self._projects)
        places = {None, *(project.organization_id for project in projects.values())}
        allowed = await self._gate.allowed_in(token, "projects.view", list(places))
        if not allowed:
            raise Denied(403, "permission_denied")
        return JSONResponse(
            [_shown(key, each) for key, each in projects.items() if each.organization_id in allowed]
        )

    async def create_project(self, request: Request, token: str) -> Response:
        key, project = secrets.token_hex(8), await _body(request, Project)
        await self._gate.require(token, "projects.create", project.organization_id)
        self._projects[key], self._tasks[key] = project, {}
        return JSONResponse(_shown(key, project), 201)

    async def rename_project(self, request: Request, token: str) -> Response:
        project, _ = await self._find(request, token, "projects.edit")
        project.name = (await _body(request, ProjectName)).name
        return JSONResponse(_shown(request.path_params["project"], project))

    async def delete_project(self, request: Request, token: str) -> Response:
        await self._find(request, token, "projects.delete")
        self._projects.pop(request.path_params["project"], None)
        self._tasks.pop(request.path_params["project"], None)
        return Response(status_code=204)

    async def list_tasks(self, request: Request, token: str) -> Response:
        _, tasks = await self._find(request, token, "tasks.view")
        return JSONResponse([_shown(key, task) for key, task in tasks.items()])

    async def create_task(self, request: Request, token: str) -> Response:
        _, tasks = await self._find(request, token, "tasks.create")
        key = secrets.token_hex(8)
        tasks[key] = await _body(request, Task)
        return JSONResponse(_shown(key, tasks[key]), 201)

    async def replace_task(self, request: Request, token: str) -> Response:
        _, tasks = await self._find(request, token, "tasks.edit")
        key, task = request.path_params["task"], await _body(request, Task)
        if key not in tasks:
            raise Denied(404, "not_found")
        tasks[key] = task
        return JSONResponse(_shown(key, task))

    async def delete_task(self, request: Request, token: str) -> Response:
        _, tasks = await self._find(request, token, "tasks.delete")
        if tasks.pop(request.path_params["task"], None) is None:
            raise Denied(404, "not_found")
        return Response(status_code=204)

    async def _find(
        self, request: Request, token: str, permission: str
    ) -> tuple[Project, dict[str, Task]]:
        """A project that the caller may not see is as missing as one that is not there."""
        key = request.path_params["project"]
        project, tasks = self._projects.get(key), self._tasks.get(key, {})
        place = project.organization_id if project else None
        if not await self._gate.allowed_in(token, "projects.view", [place]) or project is None:
            raise Denied(404, "not_found")
        await self._gate.require(token, permission, place)
        return project, tasks


def create_app(gate: Gate) -> Starlette:
    def route(method: str, path: str, handler: Handler) -> Route:
        async def guarded(request: Request) -> Response:
            try:
                token = await gate.admit(request.headers.get("authorization", ""))
                return await handler(request, token)
            except Denied as denial:
                challenge = {"WWW-Authenticate": "Bearer"} if denial.status == 401 else None
                return JSONResponse({"error": denial.code}, denial.status, challenge)

        return Route(path, guarded, methods=[method])

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with gate.http:
            yield

    projects = Projects(gate)
    routes = [
        route("GET", "/projects", projects.list_projects),
        route("POST", "/projects", projects.create_project),
        route("PATCH", "/projects/{project}", projects.rename_project),
        route("DELETE", "/projects/{project}", projects.delete_project),
        route("GET", "/projects/{project}/tasks", projects.list_tasks),
        route("POST", "/projects/{project}/tasks", projects.create_task),
        route("PUT", "/projects/{project}/tasks/{task}", projects.replace_task),
        route("DELETE", "/projects/{project}/tasks/{task}", projects.delete_task),
    ]
    return Starlette(routes=routes, lifespan=lifespan)


async def _body(request: Request, model: type[Model]) -> Model:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MAX_BODY_BYTES:
            raise Denied(413, "body_too_large")
    try:
        return model.model_validate_json(body)
    except ValidationError:
        raise Denied(400, "invalid_body") from None


def _shown(key: str, record: BaseModel) -> dict[str, object]:
    return {"id": key, **record.model_dump()}
