"""Decides who may come in, and what they may do. All that the service needs of Tenantry is here."""

import asyncio
from collections.abc import Sequence
from typing import Any

import httpx
import jwt

_CHECK = "query($inputs: [CheckInput!]!) { check(inputs: $inputs) { allowed reason } }"
_MAX_QUESTIONS = 1_000


class Denied(Exception):
    def __init__(self, status: int, code: str) -> None:
        super().__init__(code)
        self.status = status
        self.code = code


class Gate:
    def __init__(self, url: str, tenant_id: str, audience: str) -> None:
        self._url = url.rstrip("/")
        self._tenant_id = tenant_id
        self._audience = audience
        self._keys = jwt.PyJWKClient(f"{self._url}/.well-known/jwks.json", timeout=5)
        self.http = httpx.AsyncClient(base_url=self._url)

    async def admit(self, authorization: str) -> str:
        """Returns the token, if it is sound and its subject belongs to our tenant."""
        scheme, _, token = authorization.partition(" ")
        if scheme.lower() != "bearer":
            raise Denied(401, "invalid_token")
        claims = await asyncio.to_thread(self._verify, token)
        # The claim misses those who joined since it was made, and is absent past 50 tenants.
        if not self._lists_us(claims) and not self._lists_us(await self._ask(token, "/api/user")):
            raise Denied(403, "tenant_not_a_member")
        return token

    async def require(self, token: str, permission: str, organization_id: str | None) -> None:
        if not await self.allowed_in(token, permission, [organization_id]):
            raise Denied(403, "permission_denied")

    async def allowed_in(
        self, token: str, permission: str, organization_ids: Sequence[str | None]
    ) -> set[str | None]:
        """Those of the places where the permission is held now. None is the tenant at large."""
        allowed = set()
        for start in range(0, len(organization_ids), _MAX_QUESTIONS):
            places = organization_ids[start : start + _MAX_QUESTIONS]
            inputs = [
                {"permission": permission, "tenantId": self._tenant_id, "organizationId": place}
                for place in places
            ]
            for place, decision in zip(places, await self._check(token, inputs), strict=True):
                if decision["reason"] in ("NOT_A_MEMBER", "TENANT_SUSPENDED"):
                    raise Denied(403, "tenant_not_a_member")
                if decision["allowed"]:
                    allowed.add(place)
        return allowed

    def _verify(self, token: str) -> dict[str, Any]:
        try:
            key = self._keys.get_signing_key_from_jwt(token)
            return jwt.decode(
                token,
                key,
                ["ES256"],
                {"require": ["exp", "sub"], "verify_iat": False},
                audience=self._audience,
                issuer=self._url,
            )
        except jwt.PyJWKClientConnectionError:
            raise Denied(503, "directory_unavailable") from None
        except jwt.PyJWTError:
            raise Denied(401, "invalid_token") from None

    def _lists_us(self, claims: dict[str, Any]) -> bool:
        return any(tenant["id"] == self._tenant_id for tenant in claims.get("tenants", ()))

    async def _check(self, token: str, inputs: object) -> Any:
        answer = await self._ask(
            token, "/graphql", {"query": _CHECK, "variables": {"inputs": inputs}}
        )
        codes = [error.get("extensions", {}).get("code") for error in answer.get("errors", ())]
        if "UNAUTHENTICATED" in codes:
            raise Denied(401, "invalid_token")
        if codes:
            raise Denied(503, "directory_unavailable")
        return answer["data"]["check"]

    async def _ask(self, token: str, path: str, body: object = None) -> Any:
        """Asks with the caller's own token, so the service needs no credential."""
        headers = {"Authorization": f"Bearer {token}"}
        try:
            method = "GET" if body is None else "POST"
            response = await self.http.request(method, path, json=body, headers=headers)
            if response.status_code == 401:
                raise Denied(401, "invalid_token")
            if response.status_code == 403:
                raise Denied(403, "tenant_not_a_member")
            return response.raise_for_status().json()
        except httpx.HTTPError:
            raise Denied(503, "directory_unavailable") from None
