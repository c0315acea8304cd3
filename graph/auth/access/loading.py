"""Builds the viewer from a credential. Rights come from the database, never from a token."""

from dataclasses import asdict

from db.connection.begin_checks import BeginCheck
from db.connection.pool import Database, Lease
from db.connection.session import Session
from db.cross_tenant import across_tenants, read_across_tenants
from db.keys import OWNER_ROLE_ID, PLATFORM, product_of
from db.rows import role_key
from db.tables.platform import UserRow
from db.tenant_filter import NO_TENANTS, TenantFilter
from graph.auth.access import statements
from graph.auth.access.role_binding import RoleBinding
from graph.auth.access.subtrees import SubtreeCache
from graph.auth.access.viewer_cache import CachedViewer
from graph.auth.identity.credentials import BadToken, ClientCredential, Credential, UserCredential
from graph.auth.tenant_context import Candidate, NamedTenant, SuspendedTenant, decide_tenant
from graph.auth.viewer import Membership, StaffRights, Viewer
from graph.enums import ActorKind, Level, MemberStatus


def read_for_viewer(database: Database, cached: CachedViewer | None = None) -> Lease:
    """A read transaction for `load_viewer`. Its BEGIN also checks a cached viewer, if given one."""
    return read_across_tenants(database, cached and cached.is_unchanged)


async def load_viewer(
    session: Session,
    credential: Credential | None,
    named: NamedTenant | None,
    subtrees: SubtreeCache,
) -> Viewer:
    """Raises UnknownTenant or SuspendedTenant if the named tenant is closed to the caller."""
    if credential is None:
        return Viewer()
    if isinstance(credential, BadToken):
        return Viewer(rejection=credential.reason)
    session = across_tenants(session)
    if isinstance(credential, UserCredential):
        return await _user(session, credential, named, subtrees)
    if isinstance(credential, ClientCredential):
        return await _client(session, credential, named, subtrees)
    operator = Viewer(ActorKind.SYSTEM)
    return await _as_staff(session, operator, StaffRights(0, None, ("*",)), named, None)


async def _user(
    session: Session, credential: UserCredential, named: NamedTenant | None, subtrees: SubtreeCache
) -> Viewer:
    user_id, session_id = credential.user_id, credential.session_id
    rows = await _rights_rows(session, credential, named)
    if not rows:
        return Viewer(rejection="The session has ended. Log in again.")
    first = rows[0]
    if first.filtered_id is not None:
        session.filter_was_set(
            TenantFilter.of(int(first.filtered_id)) if first.filtered_id else NO_TENANTS
        )
    user = UserRow(user_id, first.email, first.name, first.email_verified)
    viewer = Viewer(ActorKind.USER, user, session_id, first.proved)
    if first.staff_level is not None:
        grants = tuple(first.staff_grants or ())
        rights = StaffRights(first.staff_level, first.staff_product_id, grants)
        return await _as_staff(session, viewer, rights, named, first.remembered_id)

    memberships, bindings, versions, candidate = {}, {}, {}, None
    for row in rows:
        if (tenant_id := row.tenant_id) is None:
            continue
        active = row.status == MemberStatus.ACTIVE
        memberships[tenant_id] = Membership(
            row.member_id,
            row.level,
            role_key(tenant_id, row.role_id, row.global_role_id),
            row.role_id == OWNER_ROLE_ID,
            active,
            row.slug,
            row.suspended,
        )
        if named and named.slug == row.slug:
            candidate = Candidate(tenant_id, row.suspended)
        if active and not row.suspended:
            versions[tenant_id] = row.tree_version
            bindings[tenant_id] = RoleBinding(
                tenant_id,
                row.level,
                row.organization_id,
                row.role_id,
                row.role_grants or (),
                row.direct_grants,
            )
    viewer.memberships, viewer.tree_versions = memberships, versions
    viewer.context = decide_tenant(named, candidate, first.remembered_id, bindings.__contains__)
    pin = viewer.context.pin
    reached = list(bindings.values()) if pin is None else [bindings[pin]]
    await _add_reach(session, viewer, reached, subtrees)
    check = statements.SESSION_IS_UNCHANGED
    _remember(subtrees, (credential, named), viewer, check, first.fingerprint)
    return viewer


async def _rights_rows(
    session: Session, credential: UserCredential, named: NamedTenant | None
) -> list[statements.UserRightsRow]:
    slug, tenant_id = named.slug if named else None, None
    if credential.session_id is None:
        statement = statements.USER_RIGHTS
    elif not session.distributed:
        # Citus forwards a setting to its workers only from a SET statement, so not there.
        statement = statements.SESSION_RIGHTS_THEN_FILTER
    elif named and named.alone:
        # Without the tenant's id, Citus asks every shard.
        statement = statements.SESSION_RIGHTS_IN_TENANT
        live = await session.fetch(statements.LIVE_TENANTS, slug=slug, id=None)
        tenant_id = live[0].id if live else PLATFORM
    else:
        statement = statements.SESSION_RIGHTS
    return await session.fetch(
        statement,
        user_id=credential.user_id,
        session_id=credential.session_id,
        slug=slug,
        tenant_id=tenant_id,
    )


async def _client(
    session: Session,
    credential: ClientCredential,
    named: NamedTenant | None,
    subtrees: SubtreeCache,
) -> Viewer:
    tenant_id = credential.tenant_id
    rows = await session.fetch(
        statements.CLIENT_RIGHTS
        if session.distributed
        else statements.CLIENT_RIGHTS_WITH_FINGERPRINT,
        tenant_id=tenant_id,
        client_id=credential.client_id,
        secret_hash=credential.secret_hash,
    )
    if not rows:
        return Viewer(rejection="The client's secret is wrong, revoked or expired.")
    (row,) = rows
    viewer = Viewer(ActorKind.API_CLIENT, client_key=(tenant_id, credential.client_id))
    viewer.tree_versions = {tenant_id: row.tree_version}
    candidate = Candidate(tenant_id, row.suspended) if named and named.slug == row.slug else None
    viewer.context = decide_tenant(named, candidate, tenant_id, lambda _: not row.suspended)
    if row.suspended:
        raise SuspendedTenant
    level = client_level(row.organization_id)
    binding = RoleBinding(tenant_id, level, row.organization_id, row.role_id, row.role_grants or ())
    await _add_reach(session, viewer, [binding], subtrees)
    check = statements.CLIENT_IS_UNCHANGED
    _remember(subtrees, (credential, named), viewer, check, row.fingerprint)
    return viewer


def _remember(
    subtrees: SubtreeCache,
    cache_key: tuple[UserCredential | ClientCredential, NamedTenant | None],
    viewer: Viewer,
    check: BeginCheck,
    fingerprint: bytes | None,
) -> None:
    if fingerprint is not None and subtrees.has_forests_of(viewer):
        bound_check = check.bind(
            viewer.tenant_filter(), fingerprint=fingerprint, **asdict(cache_key[0])
        )
        subtrees.viewers.keep(cache_key, CachedViewer(viewer, bound_check))


def client_level(organization_id: int | None) -> Level:
    return Level.TENANT_ADMIN if organization_id is None else Level.ORGANIZATION_ADMIN


async def _add_reach(
    session: Session, viewer: Viewer, bindings: list[RoleBinding], subtrees: SubtreeCache
) -> None:
    tops = {top: viewer.tree_versions[top[0]] for each in bindings if (top := each.top)}
    forests = await subtrees.get(session, tops) if tops else {}
    accesses = (binding.access(forests) for binding in bindings)
    viewer.accesses = {access.tenant_id: access for access in accesses if access.has_reach}


async def _as_staff(
    session: Session,
    viewer: Viewer,
    rights: StaffRights,
    named: NamedTenant | None,
    remembered_id: int | None,
) -> Viewer:
    viewer.staff = rights
    if named or remembered_id is not None:
        slug = named.slug if named else None
        rows = await session.fetch(statements.LIVE_TENANTS, slug=slug, id=remembered_id)
        live = {row.id: row.slug for row in rows if rights.reaches_product(product_of(row.id))}
        candidate = next((Candidate(key, False) for key in live if live[key] == slug), None)
        viewer.context = decide_tenant(named, candidate, remembered_id, live.__contains__)
    return viewer
