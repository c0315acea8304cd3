"""For services that trust our tokens: the public keys, and the current claims of a subject."""

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from graph.actions.accounts.trusted_issuer import credential_in
from graph.auth.identity.api_clients import use_client
from graph.auth.identity.claims import client_claims, user_claims
from graph.auth.identity.credentials import ClientCredential
from graph.auth.identity.tokens import CLIENT_ENDED
from graph.resolvers.context import Context
from graph.services import Caller, Services
from graph.web.server.requests import bearer_challenge
from graph.web.server.state import server_of

JWKS_PATH = "/.well-known/jwks.json"
_NOT_CACHED = {"Cache-Control": "no-store"}


async def key_set(request: Request) -> Response:
    keys = await server_of(request).services.keyring.published()
    return JSONResponse({"keys": keys}, headers={"Cache-Control": "public, max-age=60"})


async def subject(request: Request) -> Response:
    services = server_of(request).services
    authorization = request.headers.get("authorization", "")
    if not authorization.lower().startswith("bearer "):
        message = "Send an access token: Authorization: Bearer <token>."
        return _unauthorized(request, {"message": message})
    credential = await credential_in(services, authorization)
    if isinstance(credential, ClientCredential):
        return await _client(request, services, credential)
    async with Context(Caller(services, credential)) as context:
        viewer = context.viewer
    if viewer.user is None:
        return _invalid_token(request, viewer.rejection or "")
    claims, user = user_claims(viewer), viewer.user
    about = {"id": claims["sub"], "email": user.email, "name": user.name}
    return JSONResponse(about | claims, headers=_NOT_CACHED)


async def _client(request: Request, services: Services, credential: ClientCredential) -> Response:
    key = credential.tenant_id, credential.client_id
    client = await use_client(services.database, key, credential.secret_hash or b"")
    if client is None:
        return _invalid_token(request, CLIENT_ENDED.reason)
    if client.tenant_suspended:
        return JSONResponse({"error": "tenant_suspended"}, 403, _NOT_CACHED)
    claims = client_claims(client)
    return JSONResponse({"id": claims["sub"]} | claims, headers=_NOT_CACHED)


def _invalid_token(request: Request, reason: str) -> Response:
    return _unauthorized(request, {"error": "invalid_token", "error_description": reason})


def _unauthorized(request: Request, body: dict[str, str]) -> Response:
    return JSONResponse(body, 401, _NOT_CACHED | bearer_challenge(request.scope))


routes = [Route(JWKS_PATH, key_set), Route("/api/user", subject)]
