"""Signing up under each policy, and deciding on applicants."""

import json

import pytest

from tests.support.client import Client
from tests.support.joining import (
    JOINED,
    PASSWORD,
    client_of,
    count,
    deactivate,
    invite,
    join,
    refusal_of,
    set_signup,
)
from tests.support.world import email_of

TREE = "{ tenant { organizations { totalCount } } }"


async def sign_up(client, person="pat", slug="acme"):
    return await client.attempt("signup", tenantSlug=slug, email=email_of(person), name="Pat Doe")


async def signed_up(world, mailbox):
    assert (await sign_up(world.anonymous)).codes == []
    return await join(world, (await mailbox.last("pat")).token)


@pytest.fixture
async def applicant(world, acme, mailbox):
    await set_signup(world, acme, policy="APPROVAL", default_org_code="Germany", default_level=4)
    return await signed_up(world, mailbox)


async def test_auto_makes_an_active_member_once_the_mailbox_is_proved(world, acme, mailbox):
    await set_signup(world, acme, policy="AUTO")
    await sign_up(world.anonymous, slug=" ACME ")
    assert await count(world, "users", "email = 'pat@example.com'") == 0
    member = (await join(world, (await mailbox.last("pat")).token))["member"]
    assert (member["name"], member["status"], member["level"]) == ("Pat Doe", "ACTIVE", "MEMBER")
    assert member["organization"] == {"code": "HQ"}


@pytest.mark.parametrize("policy", ["INVITATION", "DISABLED", None])
async def test_a_closed_tenant_answers_like_an_unknown_one(world, acme, mailbox, policy):
    await set_signup(world, acme, policy=policy)
    closed = await sign_up(world.anonymous)
    assert closed.codes == ["SIGNUP_CLOSED"]
    assert closed == await sign_up(world.anonymous, slug="nowhere")
    assert await mailbox.all() == []


async def test_a_suspended_tenant_is_closed(world, acme):
    await set_signup(world, acme, policy="AUTO")
    await world.sql("UPDATE tenants SET status = 'SUSPENDED'")
    assert (await sign_up(world.anonymous)).codes == ["SIGNUP_CLOSED"]


@pytest.mark.parametrize("policy", ["AUTO", "APPROVAL", "INVITATION", "DISABLED"])
async def test_invitations_work_under_every_policy(world, acme, olivia, policy):
    await set_signup(world, acme, policy=policy, allowed_domains=["acme.example"])
    joined = await join(world, (await invite(olivia, "pat"))["token"])
    assert joined["member"]["status"] == "ACTIVE"


async def test_allowed_domains_match_as_whole_domains(acme, start_server):
    domains = "Acme.example, xn--bcher-kva.example"
    client = Client(await start_server(signup_policy="AUTO", signup_allowed_domains=domains))
    for domain in ("ACME.example", "bücher.example"):
        assert (await sign_up(client, f"pat@{domain}")).codes == []
    for domain in ("notacme.example", "eu.acme.example", "acme.example.com"):
        assert (await sign_up(client, f"acme.example@{domain}")).codes == ["SIGNUP_CLOSED"]
    for routed in ("eve%other.test@acme.example", "other.test!eve@acme.example"):
        assert (await sign_up(client, routed)).codes == ["SIGNUP_CLOSED"]


async def test_a_known_address_is_treated_like_any_other(world, acme, mailbox):
    await set_signup(world, acme, policy="AUTO")
    await world.staff("root")
    runs = []
    for person in ("pat", "mia", "root"):
        with world.server.statements() as seen:
            runs.append((await sign_up(world.anonymous, person), seen))
    assert runs[0] == runs[1] == runs[2]
    token = (await mailbox.last("mia")).token
    assert await refusal_of(world.anonymous, token, password=PASSWORD) == ["ALREADY_MEMBER"]


async def test_a_signup_replaces_no_invitation_and_is_not_listed_as_one(world, acme, olivia):
    await set_signup(world, acme, policy="AUTO")
    made = await invite(olivia, "pat", level="TENANT_ADMIN")
    await sign_up(world.anonymous)
    data = await olivia.query("{ tenant { invitations { nodes { id email status } } } }")
    assert data["tenant"]["invitations"]["nodes"] == [made["invitation"]]
    assert (await join(world, made["token"]))["member"]["level"] == "TENANT_ADMIN"


async def test_a_token_stops_working_when_signup_closes(world, acme, mailbox):
    await set_signup(world, acme, policy="AUTO")
    await sign_up(world.anonymous)
    await set_signup(world, acme, policy="INVITATION")
    token = (await mailbox.last("pat")).token
    assert await refusal_of(world.anonymous, token, password=PASSWORD) == ["SIGNUP_CLOSED"]


@pytest.mark.parametrize(
    ("product", "tenant", "expected"),
    [
        ({}, {}, ("ACTIVE", "GROUP_LEADER", "Brazil", "/")),
        (
            {"policy": "APPROVAL", "default_level": 4, "redirect": "/app"},
            {},
            ("PENDING", "WORKSPACE_ADMIN", "Brazil", "/app"),
        ),
        (
            {"policy": "DISABLED", "default_level": 4, "default_org_code": "France"},
            {"policy": "AUTO", "default_org_code": "Berlin", "redirect": "/dashboard"},
            ("ACTIVE", "WORKSPACE_ADMIN", "Berlin", "/dashboard"),
        ),
    ],
)
async def test_each_setting_comes_from_the_tenant_else_the_product_else_the_server(
    world, acme, olivia, mailbox, start_server, product, tenant, expected
):
    server = await start_server(
        signup_policy="AUTO",
        signup_default_level=5,
        signup_default_org_code="Brazil",
        signup_redirect="/",
    )
    await world.sql("UPDATE products SET signup = $1", json.dumps(product))
    await set_signup(world, acme, **tenant)
    await sign_up(Client(server))
    token = (await mailbox.last("pat")).token
    joined = await Client(server).do("invitationAccept", JOINED, token=token, password=PASSWORD)
    member = joined["member"]
    placed = await olivia.query(f'{{ member(id: "{member["id"]}") {{ organization {{ code }} }} }}')
    code = placed["member"]["organization"]["code"]
    assert (member["status"], member["level"], code, joined["redirect"]) == expected
    assert member["role"] == {"key": "member"}


async def test_an_applicant_has_no_reach_until_approved(world, applicant, elena, mailbox):
    pat, member_id = client_of(world, applicant), applicant["member"]["id"]
    assert applicant["member"]["status"] == "PENDING"
    assert (await pat.at("acme").send(TREE)).status == 404
    approved = await elena.do("signupApprove", "member { status }", memberId=member_id)
    assert approved["member"] == {"status": "ACTIVE"}
    assert await pat.query(TREE) == {"tenant": {"organizations": {"totalCount": 2}}}
    assert (await mailbox.last("pat")).subject == "You have joined Acme"
    assert (await elena.attempt("signupApprove", memberId=member_id)).codes == ["INVALID"]


async def test_a_rejected_applicant_is_removed(applicant, elena):
    member_id = applicant["member"]["id"]
    rejected = await elena.do("signupReject", "member { status }", memberId=member_id)
    assert rejected["member"] == {"status": "REMOVED"}
    assert (await elena.attempt("signupApprove", memberId=member_id)).codes == ["NOT_MEMBER"]


async def test_rejecting_does_not_remove_an_active_member(acme, olivia):
    assert (await olivia.attempt("signupReject", memberId=acme.member["mia"])).codes == ["INVALID"]


async def test_deciding_takes_reach_permission_and_seniority(world, acme, olivia, applicant):
    for person in ("gus", "mia"):
        await olivia.do("memberUpdate", id=acme.member[person], organizationId=acme.org["Germany"])
    await olivia.do(
        "memberUpdate",
        id=acme.member["mia"],
        level="ORGANIZATION_ADMIN",
        roleId=acme.role["member"],
    )
    for person, code in (("andre", "NOT_FOUND"), ("mia", "FORBIDDEN"), ("gus", "FORBIDDEN")):
        for mutation in ("signupApprove", "signupReject"):
            client = await world.as_(person)
            assert (await client.attempt(mutation, memberId=applicant["member"]["id"])).codes == [
                code
            ]


async def test_approving_hands_out_no_permission_that_the_approver_lacks(world, mailbox):
    roles = {"porter": ["members.create"]}
    tenant = await world.tenant("acme", "HQ\n  - olivia owner\n  - paul 2", roles=roles)
    olivia = await world.as_("olivia")
    await olivia.do("memberUpdate", id=tenant.member["paul"], roleId=tenant.role["porter"])
    await set_signup(world, tenant, policy="APPROVAL")
    member_id = (await signed_up(world, mailbox))["member"]["id"]
    paul = await world.as_("paul")
    assert (await paul.attempt("signupApprove", memberId=member_id)).codes == ["FORBIDDEN"]
    await paul.do("signupReject", memberId=member_id)


async def test_approving_takes_a_seat_and_an_active_organization(world, acme, olivia, applicant):
    input = {"memberId": applicant["member"]["id"]}
    await world.sql("UPDATE tenant_states SET seat_limit = $1", len(acme.member))
    assert (await olivia.attempt("signupApprove", **input)).codes == ["LIMIT_EXCEEDED"]
    await deactivate(world, acme.org["Germany"])
    assert (await olivia.attempt("signupApprove", **input)).codes == ["INACTIVE"]


async def test_the_public_brand_gives_away_no_tenant_that_signup_would_not(world):
    tenant = await world.tenant("hidden", product=await world.product("crm"))

    async def brand(arguments):
        data = await world.anonymous.query(f"{{ publicBrand({arguments}) {{ name }} }}")
        return data["publicBrand"]["name"]

    assert await brand('productSlug: "crm"') == "Crm"
    assert await brand('tenantSlug: "hidden"') == await brand('tenantSlug: "none"') == "Tenantry"
    await set_signup(world, tenant, policy="AUTO", allowed_domains=["acme.example"])
    assert await brand('tenantSlug: "hidden"') == "Tenantry"
    await set_signup(world, tenant, policy="AUTO")
    assert await brand('tenantSlug: "hidden"') == "Crm"
