"""Reads a request's body within its limits. Only a signed-in caller's import may be large."""

import string
from collections.abc import Hashable
from typing import Any

import orjson
from graphql import print_ast
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive

from graph.engine import Operation
from graph.resolvers.context import Context
from graph.services import Caller
from graph.settings import Settings
from graph.web.graphql.operations import is_import
from graph.web.server.deadline import RequestTimer, Stage
from graph.web.server.requests import BadRequest, GraphQLRequest
from graph.web.server.scheduler import owner_of, scheduler_of

# With the backslash, since some writers of JSON escape the slash and the plus.
_BASE64 = (string.ascii_letters + string.digits + "+/=\\").encode()


def too_large(settings: Settings) -> BadRequest:
    message = (
        f"The body is past the limit of {settings.max_body_bytes:,} bytes. Only a signed-in "
        f"caller's directoryImport may add a file, of up to {settings.max_import_bytes:,} bytes, "
        "given in a variable."
    )
    return BadRequest(message, 413, "LIMIT_EXCEEDED")


class Body:
    __slots__ = ("_announced", "_more", "_receive", "_timer", "content")

    def __init__(self, receive: Receive, length: bytes | None, timer: RequestTimer) -> None:
        self.content = bytearray()
        self._receive = receive
        self._announced = int(length or 0)
        self._timer = timer
        self._more = True

    async def read(self, limit: int) -> bool:
        """Reads the body. False if it exceeds the limit, in which case reading can be resumed."""
        if self._announced > limit:
            return False
        self._timer.stage = Stage.RECEIVING
        while self._more and len(self.content) <= limit:
            self._add(await self._receive())
        self._timer.stage = Stage.READING
        return len(self.content) <= limit

    def check_import_length(self, settings: Settings) -> None:
        most = settings.max_body_bytes + 4 * -(-settings.max_import_bytes // 3)
        if max(self._announced, len(self.content)) > most:
            raise too_large(settings)

    async def read_import(self, settings: Settings) -> None:
        """All but the Base64 must fit the usual limit, which bounds what parsing can build."""
        self._timer.restart(settings.import_seconds)
        self._timer.stage = Stage.RECEIVING
        others = len(self.content.translate(None, _BASE64))
        while self._more and others <= settings.max_body_bytes:
            others += len(self._add(await self._receive()).translate(None, _BASE64))
            self.check_import_length(settings)
        if others > settings.max_body_bytes:
            raise too_large(settings)
        self._timer.restart(settings.request_seconds)
        self._timer.stage = Stage.READING

    def _add(self, message: Message) -> bytes:
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        chunk: bytes = message.get("body", b"")
        self.content += chunk
        self._more = message.get("more_body", False)
        return chunk


async def uploader(caller: Caller, timer: RequestTimer) -> Hashable:
    """The owner whose upload slots a large body uses. Raises unless the caller is signed in."""

    async def owner(context: Context) -> Hashable:
        if context.viewer.kind is None:
            raise too_large(context.settings)
        return owner_of(context.viewer)

    return await scheduler_of(caller.services).run(caller, timer, owner)


def check_only_import_is_large(request: GraphQLRequest, settings: Settings) -> None:
    """The checks that are possible before the document is parsed."""
    length = len(request.query) + len(request.operation_name or "")
    if length > settings.max_body_bytes or "directoryImport" not in request.query:
        raise too_large(settings)


def check_only_file_is_large(
    operation: Operation, variables: dict[str, Any] | None, settings: Settings
) -> None:
    if not is_import(operation):
        raise too_large(settings)
    rest = dict(variables or {})
    for definition in operation.document.operation.variable_definitions or ():
        name, type_ = definition.variable.name.value, print_ast(definition.type).rstrip("!")
        if type_ == "Base64":
            rest.pop(name, None)
        elif type_ == "DirectoryImportInput" and isinstance(rest.get(name), dict):
            rest[name] = {**rest[name], "content": None}
    try:
        fits = len(orjson.dumps(rest)) <= settings.max_body_bytes
    except orjson.JSONEncodeError:  # Nested too deeply.
        fits = False
    if not fits:
        raise too_large(settings)
