"""The trusted issuer's key set. A token whose key is known never waits for the issuer."""

import asyncio
import logging
import math
import time
from contextlib import suppress
from typing import Any

import httpx
import orjson
from jwt import PyJWK, PyJWTError

from graph.auth.identity.reloading import Reloader

_log = logging.getLogger(__name__)

_PAUSE_SECONDS = 3
_FETCH_SECONDS = 5
_FRESH_SECONDS = 5 * 60
# How long cached keys stay usable while the issuer does not answer.
_USABLE_SECONDS = 60 * 60
_MAX_BYTES = 1024 * 1024

# By key type and curve. None is symmetric: a published key must not be able to sign.
_ALGORITHMS = {
    ("RSA", None): ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512"),
    ("EC", "P-256"): ("ES256",),
    ("EC", "P-384"): ("ES384",),
    ("EC", "P-521"): ("ES512",),
    ("OKP", "Ed25519"): ("EdDSA",),
    ("OKP", "Ed448"): ("EdDSA",),
}
ASYMMETRIC = tuple(name for names in _ALGORITHMS.values() for name in names)


class IssuerKeys:
    def __init__(self, url: str) -> None:
        self._url = url
        self._tls = httpx.create_ssl_context()
        self._keys: list[PyJWK] = []
        self._fetched_at = -math.inf
        self._reloader = Reloader(self._load, _PAUSE_SECONDS)
        self._renewal: asyncio.Task[None] | None = None

    @property
    def unavailable(self) -> bool:
        return self._age() > _USABLE_SECONDS

    async def matching(self, key_id: str | None, algorithm: str) -> list[PyJWK]:
        """The keys that could have signed a token: without a key id, all of that algorithm."""

        def known() -> list[PyJWK]:
            usable = [] if self.unavailable else self._keys
            return [
                k for k in usable if k.algorithm_name == algorithm and key_id in (None, k.key_id)
            ]

        if not known():
            await self._reloader.reload(unless=known)
        elif self._age() > _FRESH_SECONDS and (self._renewal is None or self._renewal.done()):
            self._renewal = asyncio.create_task(self._reloader.reload())
        return known()

    def _age(self) -> float:
        return time.monotonic() - self._fetched_at

    async def _load(self) -> None:
        try:
            async with asyncio.timeout(_FETCH_SECONDS):
                document = orjson.loads(await self._download())
            if not isinstance(document, dict) or not isinstance(document.get("keys"), list):
                raise ValueError("It is no JSON object with a list of keys.")
        except (httpx.HTTPError, TimeoutError, ValueError) as error:
            _log.warning("The trusted issuer's key set cannot be read: %r", error)
            return
        self._keys = [key for jwk in document["keys"] for key in _verifying_keys(jwk)]
        self._fetched_at = time.monotonic()

    async def _download(self) -> bytearray:
        body = bytearray()
        async with (
            httpx.AsyncClient(verify=self._tls, trust_env=False) as http,
            http.stream("GET", self._url) as response,
        ):
            response.raise_for_status()
            async for chunk in response.aiter_bytes():
                body += chunk
                if len(body) > _MAX_BYTES:
                    raise ValueError(f"It is past the limit of {_MAX_BYTES:,} bytes.")
        return body


def _verifying_keys(jwk: Any) -> list[PyJWK]:
    """One key for each algorithm that the JWK supports. Empty if the JWK is not understood."""
    with suppress(PyJWTError, AttributeError, LookupError, TypeError, ValueError):
        verifies = jwk.get("use", "sig") == "sig" and "verify" in jwk.get("key_ops", ["verify"])
        if verifies and "d" not in jwk:
            names = _ALGORITHMS[jwk["kty"], jwk.get("crv")]
            return [PyJWK(jwk, name) for name in names if jwk.get("alg", name) == name]
    return []
