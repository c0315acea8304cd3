import asyncio

import pytest

from graph.actions.board import inquiries
from graph.actions.board.notices import MAX_BODY_LENGTH
from tests.board.helpers import PLACE, THREAD, api_client, ask, place_of, read, subjects
from tests.support.client import values
from tests.support.world import DEFAULT_PRODUCT


@pytest.fixture
async def mia(world, acme):
    return await world.as_("mia")


@pytest.fixture
async def gus(world, acme):
    return await world.as_("gus")


async def test_at_each_step_up_only_the_asker_and_the_handlers_above_see_it(world, acme, mia):
    await world.tenant("globex", "- greta owner")
    root = await world.staff("root")
    ladder = {
        "Berlin": await world.as_("gus"),
        "Germany": await world.as_("wanda"),
        "Europe": await world.as_("elena"),
        "HQ": await api_client(world, acme, "admin", "HQ"),
        "TENANT": await world.as_("nora"),
        "PRODUCT": await world.staff("sam", product=DEFAULT_PRODUCT),
        "PLATFORM": root,
    }
    outsiders = [
        await world.as_("andre"),
        await world.as_("greta"),
        await api_client(world, acme, "member", "HQ"),
        await world.staff("flo", product=await world.product("fleet")),
        await world.staff("ida", role=await world.global_role("powerless", ["audit.view"])),
        root.at("globex"),
    ]
    inquiry_id = await ask(mia)
    handlers = list(ladder.values())
    for step, (place, handler) in enumerate(ladder.items()):
        assert await place_of(root, inquiry_id) == place
        for client in (mia, root.at("acme"), *handlers[step:]):
            assert await subjects(client) == {"Help"}
            may_escalate = client is not mia and place != "PLATFORM"
            shown = await read(client, inquiry_id, "viewerCanEscalate")
            assert shown == {"viewerCanEscalate": may_escalate}
        for client in (*outsiders, *handlers[:step]):
            assert await subjects(client) == set()
            assert await read(client, inquiry_id) is None
            assert (await client.attempt("inquiryClose", id=inquiry_id)).codes == ["NOT_FOUND"]
        answer = await handler.attempt("inquiryEscalate", id=inquiry_id)
        assert answer.codes == (["INVALID"] if place == "PLATFORM" else [])


async def test_an_outsider_gets_the_answer_for_an_inquiry_that_does_not_exist(world, mia):
    inquiry_id, andre = await ask(mia), await world.as_("andre")
    unknown = inquiry_id.rpartition("_")[0] + "_1"
    for mutation, more in [("inquiryReply", {"body": "Hi"}), ("inquiryEscalate", {})]:
        hidden, missing, malformed = [
            await andre.attempt(mutation, id=each, **more) for each in (inquiry_id, unknown, "x")
        ]
        assert hidden.codes == ["NOT_FOUND"]
        assert hidden == missing == malformed


async def test_the_asker_cannot_escalate_without_being_a_handler_there(world, mia, gus):
    for asker in (mia, gus):
        assert (await asker.attempt("inquiryEscalate", id=await ask(asker))).codes == ["FORBIDDEN"]
    tara = await world.as_("tara")
    await tara.do("inquiryEscalate", id=await ask(tara))


async def test_replies_pass_the_turn_between_asker_and_handler(mia, gus):
    inquiry_id = await ask(mia)
    for client, body, status in [(gus, "Try again.", "ANSWERED"), (mia, "No luck.", "OPEN")]:
        reply = await client.do("inquiryReply", "inquiry { status }", id=inquiry_id, body=body)
        assert reply["inquiry"] == (await read(mia, inquiry_id, "status")) == {"status": status}
    thread = (await read(gus, inquiry_id, THREAD))["messages"]
    assert values(thread, "body") == ["A made-up question.", "Try again.", "No luck."]
    assert [author["name"] for author in values(thread, "author")] == ["Mia", "Gus", "Mia"]


async def test_escalating_makes_an_answered_inquiry_open_again(mia, gus):
    inquiry_id = await ask(mia)
    await gus.do("inquiryReply", id=inquiry_id, body="I will ask.")
    await gus.do("inquiryEscalate", id=inquiry_id)
    assert await read(mia, inquiry_id, "status") == {"status": "OPEN"}


async def test_the_handling_place_and_authors_are_named_only_within_reach(world, mia, gus):
    inquiry_id, wanda = await ask(mia), await world.as_("wanda")
    await gus.do("inquiryEscalate", id=inquiry_id)
    await wanda.do("inquiryReply", id=inquiry_id, body="Done.")
    await (await world.staff("root")).do("inquiryReply", id=inquiry_id, body="Confirmed.")
    for client, place, names in [
        (mia, "ORGANIZATION", ["Mia", None, None]),
        (wanda, "Germany", ["Mia", "Wanda", None]),
    ]:
        assert await place_of(client, inquiry_id) == place
        thread = (await read(client, inquiry_id, THREAD))["messages"]
        assert [author["name"] for author in values(thread, "author")] == names


async def test_escalating_out_of_ones_reach_answers_without_the_place_or_the_messages(mia, gus):
    fields = f"inquiry {{ {PLACE} {THREAD} viewerCanEscalate }}"
    assert (await gus.do("inquiryEscalate", fields, id=await ask(mia)))["inquiry"] == {
        "handledAt": "ORGANIZATION",
        "handledBy": None,
        "messages": {"totalCount": 0, "nodes": []},
        "viewerCanEscalate": False,
    }


async def test_the_asker_or_a_handler_closes_it_and_then_it_can_only_be_read(mia, gus):
    await ask(mia, "Still open")
    for closer in (mia, gus):
        inquiry_id = await ask(mia, "Over")
        await closer.do("inquiryClose", id=inquiry_id)
    for mutation, more in [
        ("inquiryReply", {"body": "Hi"}),
        ("inquiryEscalate", {}),
        ("inquiryClose", {}),
    ]:
        assert (await gus.attempt(mutation, id=inquiry_id, **more)).codes == ["INVALID"]
    closed = await gus.query(
        "{ inquiries(status: CLOSED) { nodes { subject viewerCanEscalate } } }"
    )
    assert closed["inquiries"]["nodes"] == [{"subject": "Over", "viewerCanEscalate": False}] * 2


async def test_two_escalations_at_once_by_one_handler_move_it_one_step(world, mia, gus):
    inquiry_id = await ask(mia)
    answers = await asyncio.gather(*(gus.attempt("inquiryEscalate", id=inquiry_id) for _ in "12"))
    assert sorted(answer.codes for answer in answers) == [[], ["NOT_FOUND"]]
    assert await place_of(await world.as_("olivia"), inquiry_id) == "Germany"


async def test_an_inquiry_is_asked_in_one_tenant_and_a_pin_hides_the_others(world, acme, mia):
    globex = await world.tenant("globex", "- greta owner\n- mia")
    initech = await world.tenant("initech", "- ian owner")
    await ask(mia.at("acme"), "In Acme")
    elsewhere = await ask(mia, "In Globex", tenantId=globex.id)
    assert await read(mia, elsewhere, "tenant { slug }") == {"tenant": {"slug": "globex"}}
    assert await subjects(mia) == {"In Acme", "In Globex"}
    assert await subjects(mia.at("acme")) == {"In Acme"}
    assert await read(mia.at("acme"), elsewhere) is None
    assert (await mia.at("acme").attempt("inquiryClose", id=elsewhere)).codes == ["NOT_FOUND"]
    refused = await mia.attempt("inquiryOpen", tenantId=initech.id, subject="Hi", body="Hi")
    assert refused.codes == ["NOT_FOUND"]


async def test_an_api_client_asks_and_reads_its_own(world, acme, gus):
    robot, other = [await api_client(world, acme, "member", "Berlin") for _ in "12"]
    inquiry_id = await ask(robot)
    assert (await subjects(robot), await subjects(other)) == ({"Help"}, set())
    thread = (await read(gus, inquiry_id, THREAD))["messages"]
    assert values(thread, "author") == [{"kind": "API_CLIENT", "name": "Robot"}]


async def test_the_audit_log_has_every_step_and_none_of_the_text(world, mia, gus):
    inquiry_id = await ask(mia, "Secret subject", body="Secret question")
    await gus.do("inquiryReply", id=inquiry_id, body="Secret answer")
    await gus.do("inquiryEscalate", id=inquiry_id)
    await mia.do("inquiryClose", id=inquiry_id)
    document = '{ auditEvents(filter: {actions: ["inquiry.*"]}) { nodes { action changes } } }'
    events = (await (await world.as_("olivia")).query(document))["auditEvents"]
    steps = [action.removeprefix("inquiry.") for action in values(events, "action")]
    assert steps == ["closed", "escalated", "replied", "opened"]
    assert await world.sql("SELECT 1 FROM audit_events WHERE changes::text LIKE '%Secret%'") == []
    escalated = (await gus.query(document))["auditEvents"]["nodes"][0]
    assert escalated["action"] == "inquiry.escalated"
    assert escalated["changes"]["handledById"]["new"] is None


async def test_text_that_is_blank_or_past_its_limit_is_refused(mia):
    inquiry_id = await ask(mia, body="b" * MAX_BODY_LENGTH)
    for body, code in [("b" * (MAX_BODY_LENGTH + 1), "LIMIT_EXCEEDED"), (" ", "INVALID")]:
        assert (await mia.attempt("inquiryOpen", subject="Hi", body=body)).codes == [code]
        assert (await mia.attempt("inquiryOpen", subject=body, body="Hi")).codes == [code]
        assert (await mia.attempt("inquiryReply", id=inquiry_id, body=body)).codes == [code]
    assert await subjects(mia) == {"Help"}
    assert (await read(mia, inquiry_id, THREAD))["messages"]["totalCount"] == 1


async def test_an_asker_at_the_limit_must_close_one_before_asking_again(mia, gus, monkeypatch):
    monkeypatch.setattr(inquiries, "MAX_UNCLOSED", 1)
    inquiry_id = await ask(mia)
    assert (await mia.attempt("inquiryOpen", subject="Hi", body="Hi")).codes == ["LIMIT_EXCEEDED"]
    await ask(gus)
    await mia.do("inquiryClose", id=inquiry_id)
    await ask(mia)


async def test_a_full_inquiry_takes_no_more_messages(mia, gus, monkeypatch):
    monkeypatch.setattr(inquiries, "MAX_MESSAGES", 2)
    inquiry_id = await ask(mia)
    await gus.do("inquiryReply", id=inquiry_id, body="Hi")
    assert (await mia.attempt("inquiryReply", id=inquiry_id, body="Hi")).codes == ["LIMIT_EXCEEDED"]
