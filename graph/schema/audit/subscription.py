"""Live audit events."""

from collections.abc import AsyncGenerator
from typing import Annotated

import strawberry

from db.tables.audit import AuditEventRow
from graph.auth.permissions import SignedIn
from graph.auth.tenant_context import Tenancy
from graph.resolvers.audit.subscription import StreamContext, stream
from graph.schema import refs
from graph.schema.declare import Info, about


@strawberry.type
class AuditSubscriptions:
    @strawberry.subscription(  # type: ignore[untyped-decorator]
        description="Tenants' audit events from now on, as far as the viewer may read each when "
        "it comes. It ends with an error when access or the token does. Takes `audit.view`.",
        graphql_type=refs.lazy("audit.types", "AuditEvent"),
        permission_classes=[SignedIn],
        metadata={"tenancy": Tenancy.WIDE},
    )
    @staticmethod
    def events(
        info: Info,
        tenant_id: Annotated[
            strawberry.ID | None, about("Only this tenant's. Left out: all in reach.")
        ] = None,
        actions: Annotated[
            list[str] | None, about("Only these actions: names, or globs such as `member.*`.")
        ] = None,
    ) -> AsyncGenerator[AuditEventRow, None]:
        assert isinstance(info.context, StreamContext)
        return stream(info.context, tenant_id, actions)
