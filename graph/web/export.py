"""The download of a tenant's organizations and members."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from graph.errors import Refused, Unauthenticated
from graph.importer.formats.writing import Format
from graph.resolvers.imports import export_directory
from graph.web.graphql.operations import run_download
from graph.web.server.requests import BadRequest, bearer_challenge, caller_of
from graph.web.server.state import server_of

_MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


async def export(request: Request) -> Response:
    asked = request.query_params.get("format", "csv")
    file_format = next((name for name in _MEDIA_TYPES if name == asked), None)
    if file_format is None:
        raise BadRequest(f"format must be {' or '.join(_MEDIA_TYPES)}.")
    caller = await caller_of(server_of(request).services, request.scope)
    try:
        content = await run_download(
            request.scope, caller, lambda: export_directory(caller, file_format)
        )
    except Unauthenticated as error:
        challenge = bearer_challenge(request.scope)
        raise BadRequest(error.message, 401, "UNAUTHENTICATED", challenge) from None
    except Refused as refusal:
        raise BadRequest(refusal.message, 403, refusal.code) from None
    headers = {
        "Content-Disposition": f'attachment; filename="directory.{file_format}"',
        "Cache-Control": "no-store",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[file_format])


routes = [Route("/t/{slug}/export", export)]
