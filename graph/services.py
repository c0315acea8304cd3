"""What a process shares between its requests, and who is calling."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, replace

from db.connection.pool import Database, PoolOptions
from db.connection.session import Session
from graph.auth.access.loading import load_viewer
from graph.auth.access.subtrees import SubtreeCache
from graph.auth.identity.credentials import Credential, Operator
from graph.auth.identity.signing_keys import Keyring
from graph.auth.identity.tokens import Tokens
from graph.auth.identity.vault import Vault
from graph.auth.tenant_context import NamedTenant
from graph.auth.viewer import Viewer
from graph.settings import Settings


@dataclass(frozen=True)
class Services:
    settings: Settings
    database: Database
    vault: Vault
    keyring: Keyring
    tokens: Tokens
    subtrees: SubtreeCache


@asynccontextmanager
async def open_services(settings: Settings, database_url: str) -> AsyncIterator[Services]:
    """Connects to a database that has been migrated."""
    options = PoolOptions(settings.pool_size, settings.statement_cache, settings.request_seconds)
    async with AsyncExitStack() as stack:
        database = await Database.connect(database_url, options)
        stack.push_async_callback(database.close)
        vault = Vault(settings)
        keyring = Keyring(database, vault, settings.access_token_seconds)
        tokens = Tokens(settings, database, keyring)
        yield Services(settings, database, vault, keyring, tokens, SubtreeCache())


@dataclass(frozen=True, slots=True)
class Caller:
    """Who asks, and in which tenant. Their rights are read afresh in each transaction."""

    services: Services
    credential: Credential | None
    named_tenant: NamedTenant | None = None
    # The network address, for throttles.
    address: str | None = None
    # The viewer as the request last loaded it. Used to refuse early, never to allow.
    known_viewer: Viewer | None = None

    @classmethod
    def operator(cls, services: Services) -> "Caller":
        return cls(services, Operator())

    def unpinned(self) -> "Caller":
        return replace(self, named_tenant=None, known_viewer=None)

    def for_pinned_tenant_only(self) -> "Caller":
        named = self.named_tenant
        return replace(self, named_tenant=named._replace(alone=True)) if named else self

    async def load_viewer(self, session: Session) -> Viewer:
        return await load_viewer(
            session, self.credential, self.named_tenant, self.services.subtrees
        )
