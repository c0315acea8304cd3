"""The access of members other than the viewer, worked out by the same code as the viewer's."""

from collections.abc import Sequence

from db.keys import Key
from db.rows import MemberRow
from graph import ids
from graph.auth.access.access import Access, no_access
from graph.auth.access.catalog import ADMIN_PERMISSIONS
from graph.auth.access.role_binding import RoleBinding
from graph.auth.access.scope import Subtree
from graph.enums import MemberStatus, TenantStatus
from graph.resolvers import roles
from graph.resolvers.batches import forests_of
from graph.resolvers.context import Context
from graph.resolvers.futures import MaybeFuture, then, wait
from graph.resolvers.tenants import tenants


def of_member(context: Context, member: MemberRow) -> MaybeFuture[Access]:
    """The access of a member whom the viewer has been allowed to see."""
    if context.viewer.is_own((member.tenant_id, member.id)):
        return context.viewer.access(member.tenant_id)
    if member.status != MemberStatus.ACTIVE:
        return no_access(member.tenant_id, member.level)
    binding = RoleBinding(
        member.tenant_id,
        member.level,
        member.organization_id,
        member.role_id,
        (),
        tuple(member.direct_grants),
    )
    return context.loader(_load_accesses).load((binding, member.role_key))


def organization_ids(context: Context, access: Access) -> list[str] | None:
    if not isinstance(access.scope, Subtree):
        return None if access.is_whole_tenant else []
    reached = access.scope.ids
    context.count_items(len(reached))
    return [ids.ORGANIZATION.format(access.tenant_id, node) for node in reached]


def permissions(context: Context, access: Access) -> MaybeFuture[list[str]]:
    known = roles.known_in(context, access.tenant_id)
    return then(known, lambda names: access.permissions([*names, *ADMIN_PERMISSIONS]))


async def _load_accesses(context: Context, keys: Sequence[tuple[RoleBinding, Key]]) -> list[Access]:
    # All loads start before the first is awaited, so that they share statements.
    loads = [
        (tenants.of_record(context, binding.tenant_id), roles.of_record(context, role_key))
        for binding, role_key in keys
    ]
    forests = await forests_of(context, [top for binding, _ in keys if (top := binding.top)])
    accesses = []
    for (binding, _), (tenant_load, role_load) in zip(keys, loads, strict=True):
        tenant, role = await wait(tenant_load), await wait(role_load)
        if tenant is None or tenant.status != TenantStatus.ACTIVE:
            accesses.append(no_access(binding.tenant_id, binding.level))
        else:
            grants = role.grants if role and role.active else ()
            accesses.append(binding._replace(role_grants=grants).access(forests))
    return accesses
