"""Small reads that these tests share."""

EVENTS = """query($filter: AuditFilter) {
    auditEvents(first: 200, filter: $filter) {
        nodes { id action sensitivity occurredAt targetId changes actor { name } tenant { slug } }
    }
}"""


async def events(client, **filter):
    return (await client.query(EVENTS, filter=filter))["auditEvents"]["nodes"]


async def tenant(client, tenant_id, select="slug"):
    data = await client.query(f"query($id: ID) {{ tenant(id: $id) {{ {select} }} }}", id=tenant_id)
    return data["tenant"]


def refusal(payload):
    """The code and the field of the only user error."""
    (error,) = payload["userErrors"]
    return error["code"], ".".join(error["field"] or [])


def unknown_like(api_id):
    """A well-formed id of the same kind and tenant that names nothing."""
    return api_id[:-4] + ("0001" if api_id[-4:] != "0001" else "0003")
