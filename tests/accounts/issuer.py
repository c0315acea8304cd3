"""A made-up login service on loopback: it signs tokens, and serves its key set."""

import asyncio
import json
import secrets
import time
from contextlib import asynccontextmanager
from functools import cache

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

NAME = "https://login.example.com"
AUDIENCE = "our-product"


@cache
def rsa_key(name, bits=2048):
    return rsa.generate_private_key(65537, bits)


class Issuer:
    def __init__(self):
        self.keys = []
        self.body = None
        self.fetches = 0
        self.asked = asyncio.Event()
        self.answering = asyncio.Event()
        self.answering.set()
        self.publish("first", rsa_key("first"))

    def publish(self, kid, key, algorithm="RS256", **members):
        jwk = jwt.get_algorithm_by_name(algorithm).to_jwk(key.public_key(), as_dict=True)
        self.keys.append({**jwk, "kid": kid, **members})

    def token(self, person, *, key=None, algorithm="RS256", kid="first", **changes):
        """A claim that is given as None is left out."""
        now = int(time.time())
        claims = {
            "iss": NAME,
            "aud": AUDIENCE,
            "sub": f"subject-{person}",
            "email": f"{person}@example.com",
            "email_verified": True,
            "iat": now,
            "exp": now + 600,
            "jti": secrets.token_hex(4),
            **changes,
        }
        payload = json.dumps({k: v for k, v in claims.items() if v is not None}).encode()
        key = None if algorithm == "none" else key or rsa_key("first")
        return jwt.api_jws.encode(payload, key, algorithm, {"kid": kid} if kid else None)

    @asynccontextmanager
    async def serving(self):
        """Yields the settings that make a server trust it."""
        async with await asyncio.start_server(self._answer, "127.0.0.1", 0) as server:
            url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/keys"
            try:
                yield {
                    "trusted_issuer": NAME,
                    "trusted_audience": AUDIENCE,
                    "trusted_jwks_url": url,
                }
            finally:
                self.answering.set()

    async def _answer(self, reader, writer):
        await reader.readuntil(b"\r\n\r\n")
        self.fetches += 1
        self.asked.set()
        await self.answering.wait()
        body = self.body or json.dumps({"keys": self.keys}).encode()
        writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
        writer.close()
