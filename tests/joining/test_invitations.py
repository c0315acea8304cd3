"""Making, listing, resending and revoking invitations."""

import asyncio

import pytest

from tests.support.client import values
from tests.support.joining import (
    ISSUED,
    PASSWORD,
    at_once,
    count,
    deactivate,
    invite,
    join,
    let_expire,
    refusal_of,
)

LIST = """query($status: InvitationStatus) { tenant { invitations(status: $status) {
    totalCount nodes { email status role { key } invitedBy { kind name } }
} } }"""
RESULTS = f"results {{ {ISSUED} userErrors {{ code }} }}"
PAT = "pat@example.com"


async def listed(client, status=None):
    return (await client.query(LIST, status=status))["tenant"]["invitations"]


async def bulk(client, rows):
    return (await client.do("invitationBulkCreate", RESULTS, invitations=rows))["results"]


def codes(results):
    return [result["userErrors"][0]["code"] if result["userErrors"] else None for result in results]


async def test_a_mailed_token_goes_only_to_the_mailbox(olivia, mailbox):
    made = await invite(olivia, "pat", sendEmail=True)
    assert (made["token"], made["acceptUrl"]) == (None, None)
    assert (await mailbox.last("pat")).token


async def test_an_unmailed_token_goes_only_to_the_caller(world, olivia, mailbox):
    made = await invite(olivia, "pat")
    assert made["acceptUrl"] == f"{world.server.url}/console/accept?token={made['token']}"
    assert await mailbox.all() == []


async def test_no_table_holds_a_token(world, olivia, mailbox):
    await invite(olivia, "pat", sendEmail=True)
    tables = ("invitations", "mail_outbox", "audit_events")
    stored = "".join([str(await world.sql(f"SELECT t::text FROM {t} t")) for t in tables])
    secret = (await mailbox.last("pat")).token[-64:]
    assert PAT in stored
    assert secret not in stored
    assert secret.encode().hex() not in stored


@pytest.mark.parametrize(
    ("person", "place", "input", "code"),
    [
        ("mia", None, {}, "FORBIDDEN"),
        ("elena", "Americas", {}, "NOT_FOUND"),
        ("elena", None, {"organizationId": None}, "FORBIDDEN"),
        ("elena", None, {"level": "TENANT_ADMIN"}, "FORBIDDEN"),
        ("olivia", None, {"level": "SAAS_ADMIN"}, "FORBIDDEN"),
        ("olivia", None, {"roleId": "nonsense"}, "NOT_FOUND"),
        ("olivia", None, {"expiresInDays": 0}, "INVALID"),
        ("olivia", None, {"expiresInDays": 2**31 - 1}, "INVALID"),
        ("olivia", None, {"email": "pat"}, "INVALID"),
        ("olivia", None, {"email": "pat@example.com\r\nBcc: x@example.com"}, "INVALID"),
        ("olivia", None, {"idempotencyKey": ""}, "INVALID"),
        ("elena", None, {"email": "Bruna@example.com"}, "ALREADY_MEMBER"),
    ],
)
async def test_a_refused_invitation_stores_nothing(world, acme, person, place, input, code):
    input = {"email": PAT, **input, **({"organizationId": acme.org[place]} if place else {})}
    refused = await (await world.as_(person)).attempt("invitationCreate", **input)
    assert refused.codes == [code]
    assert await count(world, "invitations") + await count(world, "mail_outbox") == 0


async def test_another_tenants_ids_are_not_found(olivia, globex):
    foreign = {
        "tenantId": globex.id,
        "organizationId": globex.org["Main"],
        "roleId": globex.role["member"],
    }
    results = await bulk(olivia, [{"email": PAT, name: value} for name, value in foreign.items()])
    assert codes(results) == ["NOT_FOUND"] * 3


async def test_staff_are_told_that_a_role_is_another_tenants(world, acme, globex):
    root = await world.staff("root")
    input = {"email": PAT, "tenantId": acme.id, "roleId": globex.role["member"]}
    assert (await root.attempt("invitationCreate", **input)).codes == ["ROLE_TENANT_MISMATCH"]


async def test_an_inactive_organization_takes_no_invitation(world, acme, olivia):
    await deactivate(world, acme.org["France"])
    refused = await olivia.attempt("invitationCreate", email=PAT, organizationId=acme.org["France"])
    assert refused.codes == ["INACTIVE"]


async def test_an_admin_cannot_offer_the_owner_role_by_any_route(world, acme, olivia, mailbox):
    tara = await world.as_("tara")
    offer = {"level": "TENANT_ADMIN", "roleId": acme.role["owner"]}
    assert (await tara.attempt("invitationCreate", email=PAT, **offer)).codes == ["FORBIDDEN"]
    assert codes(await bulk(tara, [{"email": PAT, **offer}])) == ["FORBIDDEN"]
    assert await count(world, "invitations") == 0

    owners = await invite(olivia, "pat", sendEmail=True, **offer)
    resent = await tara.attempt("invitationResend", id=owners["invitation"]["id"])
    assert resent.codes == ["FORBIDDEN"]
    (mail,) = await mailbox.all()
    assert (await join(world, mail.token))["member"]["role"] == {"key": "owner"}


async def test_invitations_are_seen_by_reach(world, acme, olivia, elena):
    await invite(olivia, "near", organizationId=acme.org["Berlin"])
    far = await invite(olivia, "far", organizationId=acme.org["Brazil"])
    await invite(olivia, "unplaced")
    assert (await listed(olivia))["totalCount"] == 3
    seen = await listed(elena)
    assert (values(seen, "email"), seen["totalCount"]) == (["near@example.com"], 1)
    assert values(seen, "invitedBy") == [{"kind": "USER", "name": None}]

    far_id, by_id = far["invitation"]["id"], "query($id: ID!) { node(id: $id) { id } }"
    assert await olivia.query(by_id, id=far_id) == {"node": {"id": far_id}}
    assert await elena.query(by_id, id=far_id) == {"node": None}
    for mutation in ("invitationResend", "invitationRevoke"):
        assert (await elena.attempt(mutation, id=far_id)).codes == ["NOT_FOUND"]


async def test_a_plain_member_neither_sees_nor_changes_invitations(world, acme, olivia):
    made = (await invite(olivia, "pat", organizationId=acme.org["Berlin"]))["invitation"]
    mia = await world.as_("mia")
    assert (await mia.send(LIST)).codes == ["FORBIDDEN"]
    assert (await mia.send(f'{{ node(id: "{made["id"]}") {{ id }} }}')).codes == ["FORBIDDEN"]
    for mutation in ("invitationResend", "invitationRevoke"):
        assert (await mia.attempt(mutation, id=made["id"])).codes == ["FORBIDDEN"]


async def test_the_list_loads_whole_after_the_inviter_is_removed(acme, olivia, elena):
    await invite(elena, "pat")
    await olivia.do("memberRemove", id=acme.member["elena"], confirm="elena@example.com")
    assert values(await listed(olivia), "email") == [PAT]


async def test_a_new_invitation_replaces_the_pending_one(world, olivia):
    first, second = await invite(olivia, "pat"), await invite(olivia, "Pat@Example.com")
    assert values(await listed(olivia), "status") == ["PENDING", "REVOKED"]
    assert await refusal_of(world.anonymous, first["token"]) == ["TOKEN_INVALID"]
    await join(world, second["token"])


async def test_a_pending_invitation_out_of_reach_is_taken_until_it_expires(
    world, acme, olivia, elena
):
    await invite(olivia, "pat", organizationId=acme.org["Brazil"])
    assert (await elena.attempt("invitationCreate", email=PAT)).codes == ["TAKEN"]
    await let_expire(world, "invitations")
    assert (await invite(elena, "pat"))["invitation"]["status"] == "PENDING"


async def test_an_expired_invitation_changes_nothing_and_a_new_one_works(world, olivia):
    old = await invite(olivia, "pat")
    await let_expire(world, "invitations")
    assert values(await listed(olivia, "EXPIRED"), "status") == ["EXPIRED"]
    assert (await listed(olivia, "PENDING"))["totalCount"] == 0
    assert await refusal_of(world.anonymous, old["token"], password=PASSWORD) == ["TOKEN_EXPIRED"]
    assert await count(world, "users", f"email = '{PAT}'") == 0
    await join(world, (await invite(olivia, "pat"))["token"])


async def test_a_resend_renews_the_token_and_returns_it_as_before(world, olivia, mailbox):
    first = await invite(olivia, "pat")
    await let_expire(world, "invitations")
    again = await olivia.do("invitationResend", ISSUED, id=first["invitation"]["id"])
    assert await refusal_of(world.anonymous, first["token"]) == ["TOKEN_INVALID"]
    await join(world, again["token"])
    assert await mailbox.all() == []


async def test_a_resend_of_a_mailed_invitation_returns_no_token(world, olivia, mailbox):
    first = await invite(olivia, "pat", sendEmail=True)
    old = await mailbox.last("pat")
    assert (await olivia.do("invitationResend", ISSUED, id=first["invitation"]["id"]))[
        "token"
    ] is None
    assert await refusal_of(world.anonymous, old.token) == ["TOKEN_INVALID"]
    await join(world, (await mailbox.last("pat")).token)


async def test_revoking_ends_the_token_and_can_be_repeated(world, olivia):
    made = await invite(olivia, "pat")
    made_id = made["invitation"]["id"]
    for _ in range(2):
        revoked = await olivia.do("invitationRevoke", "invitation { status }", id=made_id)
        assert revoked["invitation"] == {"status": "REVOKED"}
    assert await refusal_of(world.anonymous, made["token"]) == ["TOKEN_INVALID"]
    assert (await olivia.attempt("invitationResend", id=made_id)).codes == ["INVALID"]
    assert await count(world, "audit_events", "action = 'invitation.revoked'") == 1


async def test_joining_by_another_route_revokes_the_invitation(world, olivia):
    made = await invite(olivia, "pat")
    await olivia.do("memberAdd", email=PAT, name="Pat")
    assert await refusal_of(world.anonymous, made["token"]) == ["TOKEN_INVALID"]


async def test_twenty_calls_with_one_key_make_one_invitation_and_one_mail(world, olivia, mailbox):
    made = await at_once(20, lambda: invite(olivia, "pat", sendEmail=True, idempotencyKey="k"))
    assert len({each["invitation"]["id"] for each in made}) == 1
    assert await count(world, "invitations") == len(await mailbox.all()) == 1


async def test_a_retry_returns_the_first_invitation_without_its_token(world, olivia):
    first = await invite(olivia, "pat", idempotencyKey="k")
    await join(world, first["token"])
    retry = await invite(olivia, " PAT@example.com", idempotencyKey="k", level="MEMBER")
    assert retry["invitation"] == {**first["invitation"], "status": "ACCEPTED"}
    assert retry["token"] is None


async def test_a_key_with_other_input_is_a_conflict(acme, olivia):
    await invite(olivia, "pat", idempotencyKey="k")
    same = {"email": PAT, "sendEmail": False, "idempotencyKey": "k"}
    differences = [
        {"email": "sam@example.com"},
        {"sendEmail": True},
        {"level": "GROUP_LEADER"},
        {"expiresInDays": 8},
        {"roleId": acme.role["admin"]},
        {"organizationId": acme.org["Berlin"]},
    ]
    results = await bulk(olivia, [{**same, **difference} for difference in differences])
    assert codes(results) == ["IDEMPOTENCY_CONFLICT"] * len(differences)


async def test_one_key_raced_in_two_tenants_makes_one_invitation(world, acme, globex):
    root = await world.staff("root")
    attempts = await asyncio.gather(
        *(
            root.attempt("invitationCreate", tenantId=tenant.id, email=PAT, idempotencyKey="k")
            for tenant in (acme, globex)
        )
    )
    assert sorted(each.codes for each in attempts) == [[], ["IDEMPOTENCY_CONFLICT"]]


async def test_a_key_belongs_to_its_caller(olivia, elena):
    await invite(olivia, "pat", idempotencyKey="k")
    assert (await invite(elena, "sam", idempotencyKey="k"))["token"]


async def test_a_retry_does_not_show_an_invitation_that_has_left_the_reach(acme, olivia, elena):
    await invite(elena, "pat", idempotencyKey="k")
    await olivia.do("memberUpdate", id=acme.member["elena"], organizationId=acme.org["Brazil"])
    retry = await elena.attempt("invitationCreate", email=PAT, sendEmail=False, idempotencyKey="k")
    assert retry.codes == ["NOT_FOUND"]


async def test_a_bad_row_stops_no_other(acme, elena, mailbox):
    rows = [
        {"email": "ana@example.com"},
        {"email": "no address"},
        {"email": "ben@example.com", "organizationId": acme.org["Brazil"]},
        {"email": "mia@example.com"},
        {"email": "cy@example.com", "tenantId": "nonsense"},
        {"email": "di@example.com", "tenantId": acme.id},
    ]
    expected = [None, "INVALID", "NOT_FOUND", "ALREADY_MEMBER", "NOT_FOUND", None]
    assert codes(await bulk(elena, rows)) == expected
    recipients = sorted(mail.recipients for mail in await mailbox.all())
    assert recipients == [["ana@example.com"], ["di@example.com"]]


async def test_rows_that_repeat_an_address_or_a_key_act_as_calls_in_turn(olivia, mailbox):
    keyed = {"email": "sam@example.com", "idempotencyKey": "k"}
    results = await bulk(olivia, [{"email": PAT}, {"email": PAT.upper()}, keyed, keyed])
    made = [result["invitation"] for result in results]
    assert [each["status"] for each in made] == ["REVOKED", "PENDING", "PENDING", "PENDING"]
    assert made[2] == made[3]
    assert len(await mailbox.all()) == 2


async def test_a_bulk_call_past_the_limit_is_refused_whole(world, olivia):
    answer = await olivia.send_mutation("invitationBulkCreate", invitations=[{"email": PAT}] * 1001)
    assert answer.codes == ["LIMIT_EXCEEDED"]
    assert await count(world, "invitations") == 0


async def test_a_bulk_calls_statements_do_not_grow_with_its_rows(world, acme, olivia):
    places, roles = list(acme.org.values()), [acme.role["member"], acme.role["admin"]]
    counts = []
    for size in (1, 300):
        rows = [
            {
                "email": f"p{size}.{n}@example.com",
                "organizationId": places[n % len(places)],
                "roleId": roles[n % 2],
                "idempotencyKey": f"{size}.{n}",
            }
            for n in range(size)
        ]
        with world.server.statements() as seen:
            assert codes(await bulk(olivia, rows)) == [None] * size
        counts.append(len(seen))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("mailbox_part", ["=?utf-8?q?ana?=", "a.=?utf-8?q?b=0D=0ABcc=3A_c?="])
async def test_an_address_that_mail_would_decode_into_another_is_invalid(
    world, olivia, mailbox, mailbox_part
):
    await olivia.do("tenantUpdate", signup={"policy": "AUTO"})
    email = f"{mailbox_part}@example.com"
    answers = [
        await olivia.attempt("invitationCreate", email=email),
        await olivia.attempt("memberAdd", email=email, name="Ana"),
        await world.anonymous.attempt("signup", tenantSlug="acme", email=email, name="Ana"),
    ]
    assert [answer.codes for answer in answers] == [["INVALID"]] * 3
    await invite(olivia, "a=b?c", sendEmail=True)
    assert [mail.recipients for mail in await mailbox.all()] == [["a=b?c@example.com"]]
