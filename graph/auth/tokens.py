"""Access tokens: made from a viewer, and read back as a credential."""

import secrets
import time
from typing import Any, NamedTuple

import jwt
from cachetools import LRUCache

from db.session import Session
from graph import ids
from graph.auth.credentials import BadToken, ClientCredential, Credential, UserCredential
from graph.auth.keys import ALGORITHM, Keyring
from graph.auth.secrets import CLIENT_TOKEN
from graph.auth.viewer import Viewer
from graph.settings import Settings

MAX_TENANTS_IN_TOKEN = 50
_INVALID = BadToken("The access token is not valid.")
_EXPIRED = BadToken("The access token has expired.")


class _Verified(NamedTuple):
    credential: Credential
    expires_at: float


def tenant_claims(viewer: Viewer) -> list[dict[str, Any]]:
    return [
        {
            "id": ids.TENANT.format(tenant_id),
            "is_owner": membership.is_owner,
            "role_id": ids.ROLE.format(*membership.role_key),
        }
        for tenant_id, membership in sorted(viewer.memberships.items())
        if membership.is_active and not membership.tenant_suspended
    ]


class Tokens:
    def __init__(self, settings: Settings, keyring: Keyring) -> None:
        self._settings = settings
        self._keyring = keyring
        # Spares the signature check only. Whether the session still stands is asked each time.
        self._verified: LRUCache[str, _Verified] = LRUCache(4096)

    async def for_user(self, session: Session, viewer: Viewer) -> str:
        assert viewer.user is not None
        claims: dict[str, Any] = {
            "sub": ids.USER.format(viewer.user.id),
            "sid": f"{viewer.session_id:x}",
        }
        if viewer.context.default_id is not None:
            claims["tid"] = ids.TENANT.format(viewer.context.default_id)
        tenants = tenant_claims(viewer)
        if len(tenants) > MAX_TENANTS_IN_TOKEN:
            claims["tenants_overage"] = True
        else:
            claims["tenants"] = tenants
        return await self._sign(session, claims)

    async def read(self, authorization: str | None) -> Credential | None:
        """The credential in an Authorization header."""
        if not authorization:
            return None
        scheme, _, token = authorization.strip().partition(" ")
        if scheme.lower() != "bearer" or not token.isascii():
            return BadToken("The Authorization header must read: Bearer <token>.")
        token = token.strip()
        if (verified := self._verified.get(token)) is not None:
            return verified.credential if time.time() < verified.expires_at else _EXPIRED
        if presented := CLIENT_TOKEN.read(token):
            return ClientCredential(*presented.key, presented.hash)
        try:
            verified = self._verified[token] = await self._verify(token)
        except jwt.ExpiredSignatureError:
            return _EXPIRED
        except jwt.PyJWTError:
            return _INVALID
        return verified.credential

    async def _sign(self, session: Session, claims: dict[str, Any]) -> str:
        key = await self._keyring.signing_key(session)
        now = int(time.time())
        standard = {
            "iss": self._settings.public_url,
            "aud": self._settings.token_audience,
            "iat": now,
            "exp": now + self._settings.access_token_seconds,
            "jti": secrets.token_urlsafe(9),
        }
        return jwt.encode(standard | claims, key.private_key, ALGORITHM, {"kid": key.id})

    async def _verify(self, token: str) -> _Verified:
        key = await self._keyring.public_key(jwt.get_unverified_header(token).get("kid", ""))
        if key is None:
            raise jwt.InvalidTokenError
        # Our key settles the issuer, which servers on one database may spell differently.
        claims = jwt.decode(
            token,
            key,
            [ALGORITHM],
            audience=self._settings.token_audience,
            options={"require": ["exp", "sub", "sid"], "verify_iat": False},
        )
        user_id = ids.USER.parse(claims["sub"])
        if user_id is None:
            raise jwt.InvalidTokenError
        credential = UserCredential(user_id, int(claims["sid"], 16), claims["exp"])
        return _Verified(credential, claims["exp"])
