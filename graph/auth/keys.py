"""The keys that sign access tokens. They live in the database, so every server shares them."""

import secrets
from typing import Any, NamedTuple

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from jwt import PyJWK
from jwt.algorithms import ECAlgorithm
from sqlalchemy import insert, select

from db.locks import lock_platform
from db.pool import Database
from db.session import Session
from db.statement import Statement
from db.tables.platform import signing_keys
from graph.auth.vault import Vault

ALGORITHM = "ES256"

_CURRENT = Statement(
    select(signing_keys.c.id, signing_keys.c.sealed_private_key).where(
        signing_keys.c.retired_at.is_(None)
    ),
    tuple,
)


class SigningKey(NamedTuple):
    id: str
    private_key: Any


class Keyring:
    def __init__(self, database: Database, vault: Vault) -> None:
        self._database = database
        self._vault = vault
        self._signing: SigningKey | None = None
        self._public: dict[str, PyJWK] = {}

    async def prepare(self) -> None:
        """Makes the first key, or shows that this server's secret opens the present one."""
        async with self._database.write() as session:
            if not await session.fetch(_CURRENT):
                await lock_platform(session)
                if not await session.fetch(_CURRENT):
                    await self._create(session)
            await self.signing_key(session)

    async def signing_key(self, session: Session) -> SigningKey:
        ((key_id, sealed),) = await session.fetch(_CURRENT)
        if self._signing is None or self._signing.id != key_id:
            der = self._vault.open(sealed, f"signing key {key_id}")
            self._signing = SigningKey(key_id, serialization.load_der_private_key(der, None))
        return self._signing

    async def public_key(self, key_id: str) -> PyJWK | None:
        if key_id not in self._public:
            async with self._database.read() as session:
                rows = await session.run(select(signing_keys.c.id, signing_keys.c.public_jwk))
            self._public = {known_id: PyJWK(jwk) for known_id, jwk in rows}
        return self._public.get(key_id)

    async def _create(self, session: Session) -> None:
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
            )
        )
