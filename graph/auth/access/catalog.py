"""The built-in permissions and roles, and what a grant matches."""

from collections.abc import Iterable
from typing import NamedTuple

from db.keys import ADMIN_ROLE_ID, MEMBER_ROLE_ID, OWNER_ROLE_ID

DIRECTORY_PERMISSIONS = {
    "members.view": "List members, and see their rights and invitations.",
    "members.create": "Add, invite and approve members.",
    "members.edit": "Change members.",
    "members.delete": "Remove members.",
    "organizations.view": "See organizations.",
    "organizations.create": "Create organizations.",
    "organizations.edit": "Change and move organizations.",
    "organizations.delete": "Delete organizations.",
    "settings.view": "See the tenant's settings.",
    "settings.edit": "Change the tenant's settings.",
    "billing.view": "See the tenant's billing.",
    "billing.manage": "Change the tenant's billing.",
    "roles.view": "List the tenant's roles.",
    "roles.manage": "Create, change and delete roles.",
    "integrations.view": "See API clients and webhooks.",
    "integrations.manage": "Create, change and revoke API clients and webhooks.",
    "audit.view": "Read the audit log.",
    "audit.view_sensitive": "Read audit events about rights and credentials.",
    "audit.view_restricted": "Read audit events about billing and acts of staff.",
    "board.post": "Post notices and FAQs.",
    "board.handle": "Answer and escalate inquiries.",
}

# Tenantry answers `check` for these, and other services enforce them.
APPLICATION_PERMISSIONS = {
    f"{subject}.{verb}": f"{verb.capitalize()} {subject}."
    for subject in ("projects", "tasks")
    for verb in ("view", "create", "edit", "delete")
}

ADMIN_PERMISSIONS = {
    "admin.products.manage": "Change products and define their permissions.",
    "admin.staff.manage": "Grant and revoke staff.",
    "admin.roles.manage": "Create, change and delete global roles.",
    "admin.tenants.create": "Create tenants.",
    "admin.tenants.edit": "Change tenants and their seat limits.",
    "admin.tenants.suspend": "Suspend and resume tenants.",
    "admin.tenants.delete": "Delete tenants.",
    "admin.tenants.members.manage": "Change a tenant's members as staff.",
}

TENANT_PERMISSIONS = DIRECTORY_PERMISSIONS | APPLICATION_PERMISSIONS
STAFF_PERMISSIONS = DIRECTORY_PERMISSIONS | ADMIN_PERMISSIONS


def covers(grant: str, wanted: str) -> bool:
    """Whether a grant takes in a permission's name, or all that another glob could match."""
    if grant == wanted or grant == "*":
        return True
    return grant.endswith(".*") and wanted.startswith(grant[:-1])


def any_covers(grants: Iterable[str], wanted: str) -> bool:
    return any(covers(grant, wanted) for grant in grants)


def matched(grants: Iterable[str], names: Iterable[str]) -> list[str]:
    grants = tuple(grants)
    return sorted(name for name in names if any_covers(grants, name))


def is_staff_only(name: str) -> bool:
    return name.startswith("admin.")


class BuiltInRole(NamedTuple):
    id: int
    key: str
    name: str
    grants: list[str]


_ADMIN_GRANTS = (
    *("members.*", "organizations.*", "projects.*", "tasks.*", "integrations.*", "board.*"),
    *("settings.view", "roles.view", "audit.view", "audit.view_sensitive"),
)
_MEMBER_GRANTS = ["organizations.view", "projects.view", "tasks.create", "tasks.edit", "tasks.view"]

BUILT_IN_ROLES = (
    BuiltInRole(OWNER_ROLE_ID, "owner", "Owner", ["*"]),
    BuiltInRole(ADMIN_ROLE_ID, "admin", "Admin", matched(_ADMIN_GRANTS, TENANT_PERMISSIONS)),
    BuiltInRole(MEMBER_ROLE_ID, "member", "Member", _MEMBER_GRANTS),
)
