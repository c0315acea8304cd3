"""Who a caller has been shown to be. None of these carries a right."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class UserCredential:
    user_id: int
    # None where there is no session of ours to check, as when acting on a user's behalf.
    session_id: int | None
    expires_at: float | None = None


@dataclass(frozen=True, slots=True)
class ClientCredential:
    tenant_id: int
    client_id: int
    # The hash of the secret that was shown, which a rotation ends. None to act on its behalf.
    secret_hash: bytes | None
    expires_at: float | None = None


@dataclass(frozen=True, slots=True)
class Operator:
    """Whoever runs the command line, and so holds the database."""


@dataclass(frozen=True, slots=True)
class BadToken:
    """Only the fields that need no login still work."""

    reason: str


Credential = UserCredential | ClientCredential | Operator | BadToken


def expiry_of(credential: Credential | None) -> float | None:
    """When it runs out, in Unix time. An earlier end shows in loading the viewer."""
    if isinstance(credential, UserCredential | ClientCredential):
        return credential.expires_at
    return None


def on_behalf_of(tenant_id: int, actor_kind: str, actor_id: int | None) -> Credential:
    """For reading the present rights of someone who acted earlier, such as an inviter."""
    if actor_id is None:
        return Operator()
    if actor_kind == "API_CLIENT":
        return ClientCredential(tenant_id, actor_id, None)
    return UserCredential(actor_id, None)
