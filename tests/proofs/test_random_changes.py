"""Random mutations by random viewers, each judged by a naive model of the rules."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from tests.proofs import model
from tests.proofs.inputs import send_mutation
from tests.proofs.steps import Draw
from tests.support.world import ACME, DEFAULT_PRODUCT, row_id

STEPS = 250
ROLES = {
    "people": ["members.*", "organizations.*", "tasks.view"],
    "keeper": ["roles.*", "members.*", "integrations.manage"],
    "all": ["*"],
}
GLOBEX = """
Main
  - gwen owner
  - elena 2 keeper
  - kim 4 all
  East
    - mia 3 people
    Coast
      - lou 6 all
  West
    - wes 5 people
- ned 5 keeper
"""
USERS = "olivia tara nora elena andre wanda gus mia gwen kim lou wes ned petra sam otto hal"


@pytest.fixture
async def viewers(world):
    """By name: the id of a user or API client, and a client that speaks as it."""
    acme = await world.tenant("acme", ACME, roles=ROLES)
    await world.tenant("globex", GLOBEX, roles=ROLES, product=(other := await world.product("b")))
    await world.staff("petra")
    await world.staff("sam", product=DEFAULT_PRODUCT)
    await world.staff("otto", product=other)
    grants = ["members.*", "admin.tenants.members.manage", "admin.staff.manage"]
    await world.staff("hal", role=await world.global_role("support", grants))
    user_ids = dict(map(tuple, await world.sql("SELECT split_part(email, '@', 1), id FROM users")))
    found = {name: (user_ids[name], await world.as_(name)) for name in USERS.split()}
    _, olivia = found["olivia"]
    await olivia.do("invitationCreate", email="p0@example.com")
    for name, role, place in [("whole", "all", None), ("placed", "admin", acme.org["Europe"])]:
        input = {"name": name, "kind": "TOKEN", "roleId": acme.role[role], "organizationId": place}
        made = await olivia.do("apiClientCreate", "apiClient { id } secret", **input)
        found[name] = row_id(made["apiClient"]["id"]), replace(olivia, token=made["secret"])
    return found


@pytest.mark.parametrize("seed", range(3))
async def test_no_run_of_changes_breaks_a_rule(database, viewers, seed):
    rng, changed, refused, handouts = random.Random(seed), Counter(), Counter(), 0
    levels = set()
    snapshot = await database.read()
    before = model.State(snapshot)
    for number in range(STEPS):
        name = rng.choice(list(viewers))
        actor_id, client = viewers[name]
        draw = Draw(rng, before, actor_id, number)
        mutation, input = draw.mutation()
        codes = await send_mutation(client, mutation, input)
        previous, snapshot = snapshot, await database.read()
        step = f"step {number}: {name} sends {mutation} {input} and gets {codes}"
        assert not {"INTERNAL", "BAD_REQUEST", None} & set(codes), step
        if codes:
            assert snapshot.differing(previous) == set(), step
            refused.update(codes)
        elif snapshot.differing(previous):
            after = model.State(snapshot)
            try:
                model.check_shape(after)
                model.check_owners(before, after)
                handouts += model.check_handouts(before, after, actor_id)
                model.check_touches(before, after, actor_id)
                model.check_audit(before, after, actor_id)
            except AssertionError as broken:
                broken.add_note(step)
                raise
            before = after
            changed[mutation] += 1
            levels.add(draw.standing and draw.standing.level)

    assert changed.total() > STEPS / 4
    assert len(changed) >= 12
    assert handouts > STEPS / 10
    assert levels >= {0, 1, 2, 3}
    assert refused.keys() >= {"FORBIDDEN", "NOT_FOUND", "CYCLE"}
