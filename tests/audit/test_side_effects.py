"""What a change does to other records is in the audit log too."""

from tests.support.changes import events, invite

REVOKED = {
    "action": "invitation.revoked",
    "sensitivity": "SENSITIVE",
    "changes": {"status": {"old": "PENDING", "new": "REVOKED"}},
}


async def test_joining_by_another_route_records_the_revoked_invitation(acme, olivia, elena):
    invitation_id = await invite(elena, "ivy@example.com")
    other_id = await invite(elena, "ida@example.com")
    await olivia.do("memberAdd", email="ivy@example.com", name="Ivy")
    assert (await events(elena, invitation_id))[1:] == [REVOKED]
    assert (await events(elena, other_id))[1:] == []


async def test_a_pending_invitation_that_loses_its_organization_is_recorded(acme, olivia):
    france = acme.org["France"]
    pending, ended = [await invite(olivia, f"{n}@example.com", organizationId=france) for n in "ab"]
    await olivia.do("invitationRevoke", id=ended)
    await olivia.do(
        "organizationDelete", id=france, confirm="France", moveContentsToId=acme.org["Europe"]
    )
    (event,) = (await events(olivia, pending))[1:]
    assert (event["action"], list(event["changes"])) == ("invitation.updated", ["organizationId"])
    assert (await events(olivia, ended))[1:] == [REVOKED]


async def test_deleting_a_tenant_records_its_invitations_and_webhooks(
    start_server, acme, olivia, petra
):
    local = await start_server(webhook_allowed_networks=("127.0.0.1/32",))
    invitation_id = await invite(olivia)
    made = await olivia.on(local).do(
        "webhookCreate", "webhook { id }", url=f"{local.url}/hook", actions=["member.added"]
    )
    await olivia.do("tenantDelete", tenantId=acme.id, confirm="acme")
    assert (await events(petra, invitation_id))[1:] == [REVOKED]
    (event,) = (await events(petra, made["webhook"]["id"]))[1:]
    assert event["changes"] == {"active": {"old": True, "new": False}}
