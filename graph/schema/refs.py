"""Names for types that refer to one another, so that their modules need not import each other."""

from typing import Annotated, Any

import strawberry


def lazy(module: str, name: str) -> Any:
    return Annotated[name, strawberry.lazy(f"graph.schema.{module}")]


def list_of(type_: Any) -> Any:
    return list[type_]


Access = lazy("access", "Access")
Actor = lazy("actors", "Actor")
ApiClient = lazy("clients", "ApiClient")
Invitation = lazy("invitations", "Invitation")
Member = lazy("members", "Member")
Organization = lazy("organizations", "Organization")
Product = lazy("products", "Product")
Role = lazy("roles", "Role")
Session = lazy("sessions", "Session")
Staff = lazy("staff", "Staff")
Tenant = lazy("tenants", "Tenant")
User = lazy("staff", "User")
Webhook = lazy("webhooks", "Webhook")
