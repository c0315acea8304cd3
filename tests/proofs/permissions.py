"""The permissions as the manual promises them, written apart from the server's own list."""

_ALL = "view create edit delete"
# For each subject, the verbs of the owner, admin and member roles.
_TABLE = {
    "members": (_ALL, _ALL, ""),
    "organizations": (_ALL, _ALL, "view"),
    "projects": (_ALL, _ALL, "view"),
    "tasks": (_ALL, _ALL, "view create edit"),
    "settings": ("view edit", "view", ""),
    "billing": ("view manage", "", ""),
    "roles": ("view manage", "view", ""),
    "integrations": ("view manage", "view manage", ""),
    "audit": ("view view_sensitive view_restricted", "view view_sensitive", ""),
    "board": ("post handle", "post handle", ""),
}
BUILT_IN = {
    role: {f"{subject}.{verb}" for subject, row in _TABLE.items() for verb in row[column].split()}
    for column, role in enumerate(["owner", "admin", "member"])
}
PERMISSIONS = BUILT_IN["owner"]
DIRECTORY = {name for name in PERMISSIONS if not name.startswith(("projects.", "tasks."))}
ADMIN = {
    *(f"admin.{subject}.manage" for subject in ("products", "staff", "roles", "tenants.members")),
    *(f"admin.tenants.{verb}" for verb in ("create", "edit", "suspend", "delete")),
}


async def set_grants(world, key, grants):
    """Of every role with that key, a tenant's or global."""
    await world.sql(
        "WITH own AS (UPDATE roles SET grants = $2 WHERE key = $1)"
        " UPDATE global_roles SET grants = $2 WHERE key = $1",
        key,
        sorted(grants),
    )
