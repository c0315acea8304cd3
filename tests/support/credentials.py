"""API clients and tokens, as the tests of this folder get them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import jwt

from tests.support.client import Client

PASSWORD = "a made-up password"


@dataclass
class Partner:
    server: object
    id: str
    secret: str

    @property
    def bearer(self):
        """Sends the secret itself as the token."""
        return Client(self.server, self.secret)

    async def ask_for_token(self, **form):
        data = {"grant_type": "client_credentials", **form}
        return await self.server.http.post("/oauth/token", data=data, auth=(self.id, self.secret))

    async def signed_in(self):
        """A GraphQL client, for either kind."""
        if self.secret.startswith("tnct_"):
            return self.bearer
        response = await self.ask_for_token()
        assert response.status_code == 200, response.text
        return Client(self.server, response.json()["access_token"])


async def new_partner(maker, role_id, kind="OAUTH", name="Partner", **more):
    made = await maker.do(
        "apiClientCreate",
        "apiClient { clientId } secret",
        name=name,
        kind=kind,
        roleId=role_id,
        **more,
    )
    return Partner(maker.server, made["apiClient"]["clientId"], made["secret"])


async def rotated(admin, partner, **more):
    payload = await admin.do("apiClientRotate", "secret", id=partner.id, **more)
    return Partner(partner.server, partner.id, payload["secret"])


async def is_accepted(client):
    """False only for a clean refusal."""
    answer = await client.send("{ viewer { __typename } }")
    assert answer.status == 200, answer
    assert answer.codes in ([], ["UNAUTHENTICATED"]), answer
    return answer.data["viewer"] is not None


async def log_in(world, email, password=PASSWORD):
    select = "session { accessToken refreshToken }"
    return (await world.anonymous.do("login", select, email=email, password=password))["session"]


async def api_user(client):
    headers = {"Authorization": f"Bearer {client.token}"}
    return await client.server.http.get("/api/user", headers=headers)


def claims_of(token):
    return jwt.decode(token, options={"verify_signature": False})


def from_now(**span):
    return (datetime.now(UTC) + timedelta(**span)).isoformat()
