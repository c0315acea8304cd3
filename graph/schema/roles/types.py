"""Roles."""

import strawberry

from db.rows import RoleRow, TenantRow
from graph import ids
from graph.auth.permissions import IsStaff
from graph.auth.tenant_context import Tenancy
from graph.resolvers import roles
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.tenants import tenants
from graph.schema import refs
from graph.schema.declare import Info, attribute, field
from graph.schema.node import Node, node_type


@node_type("A named set of grants: a tenant's own, or global.", RoleRow, ids.ROLE, roles.find)
class Role(Node):
    key: str = attribute("A short name, unique in its tenant or among global roles.")
    name: str = attribute("The name to show.")
    built_in: bool = attribute("True if it can be neither changed nor deleted.")
    active: bool = attribute("False if it grants nothing for now.")
    grants: list[str] = attribute("Permission names or globs, as they were given.")

    @field(refs.Tenant | None, "The tenant that it belongs to. Null for a global role.")
    @staticmethod
    def tenant(root: RoleRow, info: Info) -> MaybeFuture[TenantRow | None]:
        return None if root.is_global else tenants.of_record(info.context, root.tenant_id)

    @field(list[str], "Every known permission that the grants match.")
    @staticmethod
    def permissions(root: RoleRow, info: Info) -> MaybeFuture[list[str]]:
        return roles.permissions_of(info.context, root)


@strawberry.type
class RoleQueries:
    @field(list[Role] | None, "The roles that belong to no tenant.", IsStaff, tenancy=Tenancy.WIDE)
    @staticmethod
    async def global_roles(info: Info) -> list[RoleRow]:
        return await roles.all_global(info.context)
