"""Staff."""

import strawberry

from db.keys import PLATFORM
from db.rows import RoleRow
from db.tables.platform import ProductRow, StaffRow, UserRow
from graph import ids
from graph.auth.permissions import IsStaff
from graph.auth.tenant_context import Tenancy
from graph.enums import Level
from graph.resolvers import roles
from graph.resolvers.futures import MaybeFuture
from graph.resolvers.listing import BoundListing
from graph.resolvers.platform import products, staff
from graph.schema import refs
from graph.schema.accounts.users import User
from graph.schema.connections import connection
from graph.schema.declare import Info, attribute, field
from graph.schema.node import Node, node_type


@node_type("A user who runs the platform or a product.", StaffRow, ids.STAFF, staff.find, "user_id")
class Staff(Node):
    level: Level = attribute("PLATFORM_ADMIN or SAAS_ADMIN.")

    @field(User, "Their login.")
    @staticmethod
    def user(root: StaffRow, info: Info) -> MaybeFuture[UserRow | None]:
        return staff.user_of(info.context, root)

    @field(refs.Product | None, "The product that they run. Null for a platform admin.")
    @staticmethod
    def product(root: StaffRow, info: Info) -> MaybeFuture[ProductRow | None]:
        return products.of_record(info.context, root.product_id)

    @field(refs.Role, "Their global role.")
    @staticmethod
    def role(root: StaffRow, info: Info) -> MaybeFuture[RoleRow | None]:
        return roles.of_record(info.context, (PLATFORM, root.role_id))


@strawberry.type
class StaffQueries:
    @connection(
        refs.Staff, "All staff, or those of the viewer's product.", IsStaff, tenancy=Tenancy.WIDE
    )
    @staticmethod
    def staff(info: Info) -> BoundListing:
        return staff.listed(info.context)
