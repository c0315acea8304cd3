"""What the tests of changes share."""

from dataclasses import replace

from tests.support.client import values

_TABLES = (
    *("organizations", "members", "roles", "global_roles", "staff", "invitations"),
    *("api_clients", "tenant_states", "audit_events"),
)
_EVERYTHING = " UNION ALL ".join(
    f"SELECT (to_jsonb(t) - 'last_used_at')::text FROM {table} t" for table in _TABLES
)


async def snapshot(world):
    return sorted(row[0] for row in await world.sql(_EVERYTHING))


async def tree(world):
    """Each code's parent's code. Asserts that every depth is right, which a cycle's cannot be."""
    rows = await world.sql(
        "SELECT o.code, p.code AS parent, o.depth = coalesce(p.depth + 1, 0) AS right"
        " FROM organizations o"
        " LEFT JOIN organizations p ON (p.tenant_id, p.id) = (o.tenant_id, o.parent_id)"
    )
    assert [row["code"] for row in rows if not row["right"]] == []
    return {row["code"]: row["parent"] for row in rows}


async def seen_codes(client):
    data = await client.query("{ tenant { organizations { nodes { code } } } }")
    return set(values(data["tenant"]["organizations"], "code"))


async def read(client, kind, given_id, fields):
    document = f"query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ {fields} }} }} }}"
    return (await client.query(document, id=given_id))["node"]


async def role_key(client, kind, given_id):
    return (await read(client, kind, given_id, "role { key }"))["role"]["key"]


async def permissions(client):
    """None for someone with no reach."""
    tenant = (await client.query("{ tenant { viewerAccess { permissions } } }"))["tenant"]
    return tenant and tenant["viewerAccess"]["permissions"]


async def events(client, target_id):
    """Oldest first."""
    data = await client.query(
        "query($id: ID) { auditEvents(filter: {targetId: $id}) { nodes"
        " { action sensitivity changes occurredAt } } }",
        id=target_id,
    )
    return sorted(data["auditEvents"]["nodes"], key=lambda event: event.pop("occurredAt"))


async def new_role(admin, key, *grants, **more):
    made = await admin.do("roleCreate", "role { id }", key=key, name=key, grants=grants, **more)
    return made["role"]["id"]


async def new_client(admin, role_id, **more):
    """A client that speaks as a new API client, and that one's id."""
    more |= {"name": "Sync", "kind": "TOKEN", "roleId": role_id}
    made = await admin.do("apiClientCreate", "apiClient { id } secret", **more)
    return replace(admin, token=made["secret"]), made["apiClient"]["id"]


async def invite(admin, email="ivy@example.com", **more):
    made = await admin.do("invitationCreate", "invitation { id }", email=email, **more)
    return made["invitation"]["id"]


async def set_status(world, person, status):
    email = f"{person}@example.com"
    await world.sql("UPDATE members SET status = $2 WHERE email = $1", email, status)
