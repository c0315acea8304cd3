"""Reads the tokens of an outside login service that the operator trusts."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import jwt
from sqlalchemy import LargeBinary, select

from db.connection.pool import Database
from db.connection.session import Session
from db.statement import Statement, param
from db.tables.identities import issuer_tokens
from graph.auth.identity.claims import Claims
from graph.auth.identity.credentials import BadToken, Credential, UserCredential
from graph.auth.identity.issuer_keys import ASYMMETRIC, IssuerKeys
from graph.auth.identity.secrets import hash_secret
from graph.errors import SetupError
from graph.settings import Settings
from graph.text import is_storable

# How far ahead of ours the issuer's clock may run.
_CLOCK_SLACK_SECONDS = 60
_MAX_SUBJECT_LENGTH = 255
_MAX_TIMESTAMP = 2**35
_NO_KEYS = BadToken("The keys of the token's issuer cannot be fetched just now.")

_SEEN = Statement(
    select(issuer_tokens.c.user_id, issuer_tokens.c.session_id).where(
        issuer_tokens.c.token_hash == param("token_hash", LargeBinary)
    ),
    tuple,
)


@dataclass(frozen=True, slots=True)
class NewIssuerToken(BadToken):
    """A valid token of the issuer. It counts as a bad token until it has been given a session."""

    issuer: str
    subject: str
    verified_email: str | None
    name: str | None
    token_hash: bytes
    issued_at: float | None
    expires_at: float


class TrustedIssuer:
    def __init__(self, name: str, audience: str, jwks_url: str, database: Database) -> None:
        self.name = name
        self._audience = audience
        self._keys = IssuerKeys(jwks_url)
        self._database = database

    async def read(self, token: str) -> Credential:
        """Raises PyJWT's errors."""
        header = jwt.get_unverified_header(token)
        if header.get("alg") not in ASYMMETRIC:
            raise jwt.InvalidAlgorithmError
        keys = await self._keys.matching(header.get("kid"), header["alg"])
        if self._keys.unavailable:
            return _NO_KEYS
        new_token = self._new_token(token, self._verified_claims(token, keys))
        async with self._database.read() as session:
            return await session_of_token(session, new_token) or new_token

    def _verified_claims(self, token: str, keys: list[jwt.PyJWK]) -> Claims:
        for key in keys:
            with suppress(jwt.InvalidSignatureError):
                return jwt.decode(
                    token,
                    key,
                    ASYMMETRIC,
                    {"require": ["exp", "sub"], "enforce_minimum_key_length": True},
                    audience=self._audience,
                    issuer=self.name,
                    leeway=_CLOCK_SLACK_SECONDS,
                )
        raise jwt.InvalidSignatureError

    def _new_token(self, token: str, claims: Claims) -> NewIssuerToken:
        subject, expires_at = _text(claims["sub"]), _timestamp(claims["exp"])
        if not subject or len(subject) > _MAX_SUBJECT_LENGTH:
            raise jwt.InvalidTokenError
        if expires_at <= time.time():
            raise jwt.ExpiredSignatureError
        return NewIssuerToken(
            "The token has no session.",
            self.name,
            subject,
            _text(claims.get("email")) if claims.get("email_verified") is True else None,
            _text(claims.get("name")),
            # Hashed without the signature, since one token can have several valid ones.
            hash_secret(token.rpartition(".")[0]),
            _timestamp(claims["iat"]) if "iat" in claims else None,
            expires_at,
        )


async def session_of_token(session: Session, new_token: NewIssuerToken) -> UserCredential | None:
    """The session that this token opened, if any. Loading the viewer checks if it has ended."""
    for user_id, session_id in await session.fetch(_SEEN, token_hash=new_token.token_hash):
        return UserCredential(user_id, session_id, new_token.expires_at)
    return None


def trusted_issuer(settings: Settings, database: Database) -> TrustedIssuer | None:
    name, audience = settings.trusted_issuer, settings.trusted_audience
    url = settings.trusted_jwks_url
    if not (name or audience or url):
        return None
    if not (name and audience and url):
        raise SetupError(
            "Set all of TENANTRY_TRUSTED_ISSUER, TENANTRY_TRUSTED_AUDIENCE and "
            "TENANTRY_TRUSTED_JWKS_URL, or none of them."
        )
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("https", "http") and parts.hostname and parts.port != 0:
            return TrustedIssuer(name, audience, url, database)
    raise SetupError("TENANTRY_TRUSTED_JWKS_URL must be an https:// or http:// address.")


def _text(claim: Any) -> str | None:
    return claim if isinstance(claim, str) and is_storable(claim) else None


def _timestamp(claim: Any) -> float:
    if type(claim) not in (int, float):
        raise jwt.InvalidTokenError
    return float(max(0, min(claim, _MAX_TIMESTAMP)))
