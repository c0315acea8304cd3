"""Short ways to use the board."""

from tests.support.client import Client, values

PLACE = "handledAt handledBy { code }"
THREAD = "messages { totalCount nodes { body author { kind name } } }"


def notice_input(tier, source, title, **more):
    given = {"from": tier, "title": title, "body": "Made-up text.", **more}
    return given if source is None else {**given, "sourceId": source}


async def post(client, tier, source=None, title="News", **more):
    payload = await client.do(
        "noticePost", "notice { id }", **notice_input(tier, source, title, **more)
    )
    return payload["notice"]["id"]


async def try_post(client, tier, source=None, title="News", **more):
    return await client.attempt("noticePost", **notice_input(tier, source, title, **more))


async def titles(client):
    found = (await client.query("{ notices { totalCount nodes { title } } }"))["notices"]
    assert found["totalCount"] == len(found["nodes"])
    return set(values(found, "title"))


async def ask(client, subject="Help", **more):
    given = {"subject": subject, "body": "A made-up question.", **more}
    return (await client.do("inquiryOpen", "inquiry { id }", **given))["inquiry"]["id"]


async def subjects(client):
    found = (await client.query("{ inquiries { totalCount nodes { subject } } }"))["inquiries"]
    assert found["totalCount"] == len(found["nodes"])
    return set(values(found, "subject"))


async def read(client, record_id, fields="id"):
    kind = "Notice" if record_id.startswith("ntc") else "Inquiry"
    document = f"query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ {fields} }} }} }}"
    return (await client.query(document, id=record_id))["node"]


async def place_of(client, inquiry_id):
    """The organization's code, or else the tier."""
    inquiry = await read(client, inquiry_id, PLACE)
    return inquiry["handledBy"]["code"] if inquiry["handledBy"] else inquiry["handledAt"]


async def api_client(world, tenant, role, code):
    owner = await world.as_("olivia")
    given = {"roleId": tenant.role[role], "organizationId": tenant.org[code]}
    made = await owner.do("apiClientCreate", "secret", name="Robot", kind="TOKEN", **given)
    return Client(world.server, made["secret"])
