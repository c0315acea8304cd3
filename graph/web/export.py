"""The download of a tenant's organizations and members."""

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from graph.auth.tenant_context import SuspendedTenant, UnknownTenant
from graph.errors import Refused, Unauthenticated
from graph.importer.writing import Format
from graph.resolvers.exports import export_directory
from graph.web.errors import closed_tenant, error_body, internal_error, new_request_id
from graph.web.requests import BadRequest, caller_of
from graph.web.state import server_of

_MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


async def export(request: Request) -> Response:
    try:
        return await _download(request)
    except BadRequest as error:
        challenge = {"WWW-Authenticate": "Bearer"} if error.status == 401 else None
        return JSONResponse(error_body(error.message, error.code), error.status, challenge)
    except Exception as fault:
        return JSONResponse({"errors": [internal_error(fault, new_request_id())]}, 500)


async def _download(request: Request) -> Response:
    asked = request.query_params.get("format", "csv")
    file_format = next((name for name in _MEDIA_TYPES if name == asked), None)
    if file_format is None:
        raise BadRequest(f"format must be {' or '.join(_MEDIA_TYPES)}.")
    caller = await caller_of(server_of(request).services, request.scope)
    try:
        content = await export_directory(caller, file_format)
    except Unauthenticated as error:
        raise BadRequest(error.message, 401, "UNAUTHENTICATED") from None
    except (UnknownTenant, SuspendedTenant) as error:
        raise closed_tenant(error) from None
    except Refused as refusal:
        raise BadRequest(refusal.message, 403, refusal.code) from None
    headers = {
        "Content-Disposition": f'attachment; filename="directory.{file_format}"',
        "Cache-Control": "no-store",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[file_format])


routes = [Route("/t/{slug}/export", export)]
