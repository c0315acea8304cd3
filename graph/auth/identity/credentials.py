"""Who a caller has authenticated as. A credential carries no permissions."""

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
    # The presented secret's hash, which a rotation invalidates. None when acting on its behalf.
    secret_hash: bytes | None
    expires_at: float | None = None


@dataclass(frozen=True, slots=True)
class Operator:
    """Whoever runs the command line, and so has full access to the database."""


@dataclass(frozen=True, slots=True)
class BadToken:
    """A rejected token. Only the fields that need no login still work."""

    reason: str


Credential = UserCredential | ClientCredential | Operator | BadToken


def expiry_of(credential: Credential | None) -> float | None:
    """The expiry in Unix time. An earlier revocation is noticed when the viewer is loaded."""
    if isinstance(credential, UserCredential | ClientCredential):
        return credential.expires_at
    return None


def on_behalf_of(tenant_id: int, actor_kind: str, actor_id: int | None) -> Credential:
    """A credential for loading the current rights of an earlier actor, such as an inviter."""
    if actor_id is None:
        return Operator()
    if actor_kind == "API_CLIENT":
        return ClientCredential(tenant_id, actor_id, None)
    return UserCredential(actor_id, None)
