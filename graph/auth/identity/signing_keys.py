"""The keys that sign access tokens. They live in the database, so every server shares them.

A key is upcoming, then signs, then is retired. It is published all the while, so that a service
which caches the key set knows a key before its first token and until its last has run out.
"""

import secrets
import time
from typing import Any, NamedTuple

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from jwt import PyJWK
from jwt.algorithms import ECAlgorithm
from sqlalchemy import func, insert, select, update

from db.connection.pool import Database
from db.connection.session import Session
from db.locks import lock_platform
from db.statement import Statement
from db.tables.platform import signing_keys
from graph.auth.identity.reloading import Reloader
from graph.auth.identity.vault import Vault

ALGORITHM = "ES256"

_RELOAD_PAUSE_SECONDS = 0.1
# A token can be signed between a key's retirement and the commit of it.
_RETIREMENT_SLACK_SECONDS = 1

_column = signing_keys.c
_in_service = _column.retired_at.is_(None)
_CURRENT = Statement(
    select(_column.id, _column.sealed_private_key).where(_in_service, ~_column.upcoming), tuple
)
_PUBLIC = Statement(
    select(_column.public_jwk, func.now() - _column.retired_at).order_by(
        _column.retired_at.desc().nulls_first(), _column.upcoming
    ),
    tuple,
)


class SigningKey(NamedTuple):
    id: str
    private_key: Any


class PublicKey(NamedTuple):
    jwk: dict[str, Any]
    key: PyJWK
    # When its last token expires. An unretired key counts as retired just after it was read.
    good_until: float


class Keyring:
    def __init__(self, database: Database, vault: Vault, token_seconds: int) -> None:
        self._database = database
        self._vault = vault
        self._token_seconds = token_seconds
        self._signing: SigningKey | None = None
        self._public: dict[str, PublicKey] = {}
        self._reloader = Reloader(self._load_public, _RELOAD_PAUSE_SECONDS)

    async def prepare(self) -> None:
        """Creates the first keys, or checks that this server's secret decrypts the current one."""
        async with self._database.write() as session:
            if not await session.fetch(_CURRENT):
                await lock_platform(session)
                if not await session.fetch(_CURRENT):
                    await self._advance(session)
            await self.signing_key(session)

    async def rotate(self, session: Session) -> tuple[str, str]:
        """The ids of the retired key and of the one that now signs. Takes the platform's lock."""
        # This also keeps a new key from being sealed under the wrong server secret.
        retired = await self.signing_key(session)
        await session.run(
            update(signing_keys)
            .where(_column.id == retired.id)
            .values(retired_at=func.clock_timestamp())
        )
        await self._advance(session)
        return retired.id, (await self.signing_key(session)).id

    async def signing_key(self, session: Session) -> SigningKey:
        ((key_id, sealed),) = await session.fetch(_CURRENT)
        if self._signing is None or self._signing.id != key_id:
            der = self._vault.open(sealed, f"signing key {key_id}")
            self._signing = SigningKey(key_id, serialization.load_der_private_key(der, None))
        return self._signing

    async def public_key(self, key_id: str) -> PublicKey | None:
        if self._known(key_id) is None:
            await self._reloader.reload(unless=lambda: self._known(key_id))
        return self._known(key_id)

    async def published(self) -> list[dict[str, Any]]:
        """The key that signs comes first."""
        await self._reloader.reload()
        return [key.jwk for key in self._public.values()]

    def _known(self, key_id: str) -> PublicKey | None:
        key = self._public.get(key_id)
        return key if key and time.time() < key.good_until else None

    async def _load_public(self) -> None:
        async with self._database.read() as session:
            now = time.time()
            rows = await session.fetch(_PUBLIC)
        public = {}
        for jwk, since_retirement in rows:
            gone = since_retirement.total_seconds() if since_retirement else 0
            if (left := self._token_seconds + _RETIREMENT_SLACK_SECONDS - gone) > 0:
                public[jwk["kid"]] = PublicKey(jwk, PyJWK(jwk), now + left)
        self._public = public

    async def _advance(self, session: Session) -> None:
        """Promotes the upcoming key and creates the next one. No key may be signing at the time."""
        promotion = update(signing_keys).where(_column.upcoming).values(upcoming=False)
        if not await session.run(promotion.returning(_column.id)):
            await self._create(session, upcoming=False)
        await self._create(session, upcoming=True)

    async def _create(self, session: Session, *, upcoming: bool) -> None:
        key_id, key = secrets.token_hex(8), ec.generate_private_key(ec.SECP256R1())
        jwk = ECAlgorithm.to_jwk(key.public_key(), as_dict=True)
        der = key.private_bytes(
            serialization.Encoding.DER,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
        await session.run(
            insert(signing_keys).values(
                id=key_id,
                public_jwk={**jwk, "kid": key_id, "alg": ALGORITHM, "use": "sig"},
                sealed_private_key=self._vault.seal(der, f"signing key {key_id}"),
                upcoming=upcoming,
            )
        )
