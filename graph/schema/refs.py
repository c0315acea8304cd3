"""Names for types that refer to one another, so that their modules need not import each other."""

from typing import Annotated, Any

import strawberry


def lazy(module: str, name: str) -> Any:
    return Annotated[name, strawberry.lazy(f"graph.schema.{module}")]


def list_of(type_: Any) -> Any:
    return list[type_]


Access = lazy("access.types", "Access")
Actor = lazy("audit.actors", "Actor")
ApiClient = lazy("integrations.api_clients", "ApiClient")
Invitation = lazy("joining.invitations", "Invitation")
Member = lazy("members.types", "Member")
Organization = lazy("organizations.types", "Organization")
Product = lazy("platform.products", "Product")
Role = lazy("roles.types", "Role")
Session = lazy("accounts.sessions", "Session")
Staff = lazy("platform.staff", "Staff")
Tenant = lazy("tenants.types", "Tenant")
User = lazy("accounts.users", "User")
Webhook = lazy("integrations.webhooks", "Webhook")
