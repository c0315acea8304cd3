"""The statements that read a caller's rights. They run across tenants: there is no viewer yet."""

from typing import NamedTuple

from sqlalchemy import (
    CTE,
    BigInteger,
    ColumnElement,
    FromClause,
    Function,
    LargeBinary,
    Select,
    Text,
    and_,
    case,
    cast,
    func,
    literal_column,
    null,
    or_,
    select,
    true,
)

from db.connection.begin_checks import BeginCheck
from db.statement import Statement, param
from db.tables.clients import api_clients
from db.tables.directory import members, roles, tenant_states, tenants
from db.tables.platform import global_roles, sessions, staff, users
from graph.enums import MemberStatus, TenantStatus


class UserRightsRow(NamedTuple):
    """One for each of the user's memberships, or a single one with no membership."""

    email: str
    name: str
    email_verified: bool
    proved: bool
    remembered_id: int | None
    staff_level: int | None
    staff_product_id: int | None
    staff_grants: list[str] | None
    tenant_id: int | None
    member_id: int
    level: int
    status: str
    organization_id: int | None
    role_id: int | None
    global_role_id: int | None
    direct_grants: list[str]
    role_grants: list[str] | None
    slug: str
    suspended: bool
    tree_version: int
    # Only from SESSION_RIGHTS_THEN_FILTER: the one tenant that the tenant filter was set to, if
    # any.
    filtered_id: str | None
    # A hash of all the rows, for the viewer cache. Null from statements that do not compute it.
    fingerprint: bytes | None


class ClientRightsRow(NamedTuple):
    organization_id: int | None
    role_id: int | None
    role_grants: list[str] | None
    slug: str
    suspended: bool
    tree_version: int
    fingerprint: bytes | None


class LiveTenantRow(NamedTuple):
    id: int
    slug: str


def _text(constant: str) -> ColumnElement[str]:
    """A text constant inlined in the SQL, since each parameter costs every request a little."""
    return literal_column(f"'{constant}'", Text)


def _active_grants(holder: FromClause, tenant_id: ColumnElement[int]) -> ColumnElement[list[str]]:
    own = select(roles.c.grants).where(
        roles.c.tenant_id == tenant_id, roles.c.id == holder.c.role_id, roles.c.active
    )
    return case(
        (holder.c.role_id.is_not(None), own.scalar_subquery()),
        else_=_global_grants(holder.c.global_role_id),
    )


def _global_grants(role_id: ColumnElement[int]) -> ColumnElement[list[str]]:
    grants = select(global_roles.c.grants).where(
        global_roles.c.id == role_id, global_roles.c.active
    )
    return grants.scalar_subquery()


def _with_tenant(
    holder: FromClause, *columns: ColumnElement[object], one_tenant: bool
) -> Select[*tuple[object, ...]]:
    # Citus asks a single shard only if the subquery names the tenant too.
    tenant_id = param("tenant_id") if one_tenant else holder.c.tenant_id
    query = (
        select(
            *columns,
            _active_grants(holder, tenant_id).label("role_grants"),
            tenants.c.slug,
            (tenants.c.status != _text(TenantStatus.ACTIVE)).label("suspended"),
            tenant_states.c.tree_version,
        )
        .join_from(holder, tenants, tenants.c.id == holder.c.tenant_id)
        .join(tenant_states, tenant_states.c.tenant_id == holder.c.tenant_id)
        .where(tenants.c.deleted_at.is_(None))
    )
    return query.where(holder.c.tenant_id == tenant_id) if one_tenant else query


def _user_rights(*, with_session: bool, one_tenant: bool = False) -> Select[*tuple[object, ...]]:
    proved = sessions.c.proved if with_session else true()
    names = "tenant_id id level status organization_id role_id global_role_id direct_grants"
    columns = members.c.accepted_unproved, *(members.c[name] for name in names.split())
    own = (
        _with_tenant(members, *columns, one_tenant=one_tenant)
        .where(members.c.user_id == param("user_id"))
        .where(members.c.status != _text(MemberStatus.REMOVED))
        .subquery()
    )
    query = (
        select(
            users.c.email,
            users.c.name,
            users.c.email_verified,
            proved,
            users.c.remembered_tenant_id,
            staff.c.level,
            staff.c.product_id,
            case((staff.c.level.is_(None), null()), else_=_global_grants(staff.c.role_id)),
            *list(own.c)[1:],
        )
        .select_from(users)
        .where(users.c.id == param("user_id"))
    )
    if with_session:
        query = query.join(sessions, sessions.c.user_id == users.c.id).where(
            sessions.c.id == param("session_id"), sessions.c.expires_at > func.now()
        )
    # A session with an unproved mailbox sees only the memberships that it accepted itself.
    query = query.outerjoin(staff, and_(staff.c.user_id == users.c.id, proved))
    return query.outerjoin(own, or_(proved, own.c.accepted_unproved))


def _then_filter(query: Select[*tuple[object, ...]]) -> Select[*tuple[object, ...]]:
    """Also sets the tenant filter, which saves a round trip if just one tenant is in reach.

    It is set in an aggregate, so only after every row has been read.
    """
    rows = _kept(query)
    pin = param("slug", Text)
    only = cast(case((func.count() == literal_column("1"), func.min(rows.c.tenant_id))), Text)
    tenant_filter = _set_filter(func.concat(_text("{"), only, _text("}")), _text(""))
    moved = select(func.btrim(func.concat(*tenant_filter), _text("{}"))).where(
        rows.c.status == _text(MemberStatus.ACTIVE), or_(pin.is_(None), rows.c.slug == pin)
    )
    return select(rows, moved.correlate(None).scalar_subquery(), _fingerprint_of(rows))


def _set_filter(tenant_ids: ColumnElement[str], product: ColumnElement[str]) -> list[Function[str]]:
    return [
        func.set_config(_text("tenantry.tenants"), tenant_ids, true()),
        func.set_config(_text("tenantry.product"), product, true()),
    ]


_FINGERPRINT = literal_column("sha256(string_agg(record_send(rights), ''))", LargeBinary)


def _kept(query: Select[*tuple[object, ...]]) -> CTE:
    return query.cte("rights").prefix_with("MATERIALIZED")


def _fingerprint_of(rows: CTE) -> ColumnElement[bytes]:
    return select(_FINGERPRINT).select_from(rows).correlate(None).scalar_subquery()


def _is_unchanged(name: str, query: Select[*tuple[object, ...]]) -> BeginCheck:
    """Passes if the rows still have the fingerprint, and then sets the tenant filter.

    An ended session or client has no rows, so it fails.
    """
    tenant_filter = _set_filter(param("tenants", Text), param("product", Text))
    unchanged = param("fingerprint", LargeBinary) == _FINGERPRINT
    return BeginCheck(
        name, select(*tenant_filter).select_from(query.subquery("rights")).having(unchanged)
    )


_of_session, _of_user = _user_rights(with_session=True), _user_rights(with_session=False)
_in_tenant = _user_rights(with_session=True, one_tenant=True)
SESSION_RIGHTS_THEN_FILTER = Statement(_then_filter(_of_session), UserRightsRow)
SESSION_RIGHTS = Statement(_of_session.add_columns(null(), null()), UserRightsRow)
SESSION_RIGHTS_IN_TENANT = Statement(_in_tenant.add_columns(null(), null()), UserRightsRow)
USER_RIGHTS = Statement(_of_user.add_columns(null(), null()), UserRightsRow)
SESSION_IS_UNCHANGED = _is_unchanged("session_is_unchanged", _of_session)

_secret_hash = param("secret_hash", LargeBinary)
_of_client = _with_tenant(
    api_clients, api_clients.c.organization_id, api_clients.c.role_id, one_tenant=True
).where(
    api_clients.c.id == param("client_id"),
    api_clients.c.revoked_at.is_(None),
    or_(api_clients.c.expires_at.is_(None), api_clients.c.expires_at > func.now()),
    or_(
        _secret_hash.is_(None),
        api_clients.c.secret_hash == _secret_hash,
        and_(
            api_clients.c.previous_secret_hash == _secret_hash,
            api_clients.c.previous_expires_at > func.now(),
        ),
    ),
)
_client_rows = _kept(_of_client)
CLIENT_RIGHTS = Statement(_of_client.add_columns(null()), ClientRightsRow)
CLIENT_RIGHTS_WITH_FINGERPRINT = Statement(
    select(_client_rows, _fingerprint_of(_client_rows)), ClientRightsRow
)
CLIENT_IS_UNCHANGED = _is_unchanged("client_is_unchanged", _of_client)

LIVE_TENANTS = Statement(
    select(tenants.c.id, tenants.c.slug).where(
        tenants.c.deleted_at.is_(None),
        or_(tenants.c.slug == param("slug", Text), tenants.c.id == param("id", BigInteger)),
    ),
    LiveTenantRow,
)
