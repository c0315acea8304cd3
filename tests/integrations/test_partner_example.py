"""examples/partner, from its credential to the webhook."""

import httpx
import pytest

from tests.integrations.examples import next_line, running_example
from tests.support.credentials import PASSWORD, new_partner
from tests.support.mail import Mailbox

pytestmark = pytest.mark.slow


@pytest.fixture
async def script(olivia, acme, start_server):
    server = await start_server(jobs=True, webhook_allowed_networks="127.0.0.1/32")
    partner = await new_partner(olivia, acme.role["admin"])

    def run(people, *more, secret=partner.secret):
        arguments = ("examples/partner/invite.py", people, "--url", server.url, *more)
        return running_example(
            *arguments, PARTNER_CLIENT_ID=partner.id, PARTNER_CLIENT_SECRET=secret
        )

    return run


async def webhook_urls(olivia):
    data = await olivia.query("{ tenant { webhooks { nodes { url } } } }")
    return [node["url"] for node in data["tenant"]["webhooks"]["nodes"]]


async def test_the_script_invites_people_and_hears_them_join(world, olivia, script, tmp_path):
    people, mailbox = tmp_path / "people.txt", Mailbox(world.server)
    people.write_text("mia@example.com\nAda@Example.com\n")
    async with script(people) as process:
        assert (await next_line(process)).startswith("skipped mia@example.com")
        assert await next_line(process) == "invited Ada@Example.com"
        (url,) = await webhook_urls(olivia)
        async with httpx.AsyncClient(trust_env=False) as http:
            unsigned = {"data": {"changes": {"email": {"new": "ada@example.com"}}}}
            assert (await http.post(url, json=unsigned)).status_code == 401
        token = (await mailbox.last("ada")).token
        await world.anonymous.do("invitationAccept", token=token, name="Ada", password=PASSWORD)
        assert await next_line(process) == "joined ada@example.com"
        assert await process.wait() == 0
    assert await webhook_urls(olivia) == []


async def test_the_script_names_those_who_did_not_join_in_time(script):
    async with script("examples/partner/people.txt", "--wait", 0) as process:
        output, _ = await process.communicate()
    assert process.returncode == 1
    assert output.decode().endswith("not joined yet: ada@example.com, ben@example.com\n")


async def test_the_script_explains_a_wrong_secret(script):
    async with script("examples/partner/people.txt", secret="wrong") as process:
        assert (await next_line(process)).startswith("invalid_client: ")
        assert await process.wait() == 1
