"""Changes that arrive together, on connections of their own, in either order."""

import asyncio

import pytest

from tests.support.changes import new_role, read, tree
from tests.support.database import as_owner

_WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted"


@pytest.fixture(params=["as written", "reversed"])
def race(request, world):
    """Starts every attempt before any can write, and returns their codes in the order given.

    Locked tables hold them up, not the server's own lock, so without it they would all have
    passed their checks by then.
    """

    async def run(*attempts):
        order = attempts if request.param == "as written" else attempts[::-1]
        tasks = {}
        async with as_owner(world.database_url) as gate, gate.transaction(), asyncio.timeout(30):
            await gate.execute("LOCK members, organizations, roles IN SHARE MODE")
            for attempt in order:
                tasks[attempt] = asyncio.create_task(attempt)
                while await gate.fetchval(_WAITING) < len(tasks):
                    assert not tasks[attempt].done(), tasks[attempt].result()
                    await asyncio.sleep(0.005)
        return ["".join((await tasks[attempt]).codes) for attempt in attempts]

    return run


def removing(client, acme, person):
    return client.attempt("memberRemove", id=acme.member[person], confirm=f"{person}@example.com")


def moving(client, acme, code, parent):
    return client.attempt("organizationMove", id=acme.org[code], parentId=acme.org[parent])


def creating(client, acme, parent, code="New"):
    return client.attempt("organizationCreate", parentId=acme.org[parent], code=code, name=code)


async def owners(world):
    return await world.sql("SELECT 1 FROM members WHERE role_id = 1 AND status = 'ACTIVE'")


@pytest.fixture
async def two_owners(acme, olivia):
    await olivia.do("tenantOwnerSet", memberId=acme.member["tara"])


async def test_two_owners_remove_each_other(world, acme, olivia, tara, two_owners, race):
    codes = await race(removing(olivia, acme, "tara"), removing(tara, acme, "olivia"))
    assert sorted(codes) == ["", "NOT_FOUND"]
    assert len(await owners(world)) == 1


async def test_one_owner_demotes_the_one_who_removes_them(
    world, acme, olivia, tara, two_owners, race
):
    demoting = olivia.attempt("memberUpdate", id=acme.member["tara"], roleId=acme.role["admin"])
    codes = await race(demoting, removing(tara, acme, "olivia"))
    assert codes in (["", "FORBIDDEN"], ["NOT_FOUND", ""])
    assert len(await owners(world)) == 1


async def test_two_owners_leave(world, acme, olivia, tara, two_owners, race):
    leaving = (
        each.attempt("tenantLeave", tenantId=acme.id, confirm="acme") for each in (olivia, tara)
    )
    assert sorted(await race(*leaving)) == ["", "LAST_OWNER"]
    assert len(await owners(world)) == 1


async def test_two_organizations_move_below_each_other(world, acme, olivia, tara, race):
    codes = await race(
        moving(olivia, acme, "Europe", "Brazil"), moving(tara, acme, "Americas", "Berlin")
    )
    assert sorted(codes) == ["", "CYCLE"]
    parents = await tree(world)
    assert [parents["Europe"], parents["Americas"]].count("HQ") == 1


async def test_a_child_is_created_while_its_parent_moves(world, acme, olivia, tara, race):
    codes = await race(creating(olivia, acme, "Berlin"), moving(tara, acme, "Germany", "Brazil"))
    assert codes == ["", ""]
    assert (await tree(world))["New"] == "Berlin"


async def test_a_child_is_created_while_its_parent_is_deleted(world, acme, olivia, tara, race):
    await removing(tara, acme, "fred")
    deleting = tara.attempt("organizationDelete", id=acme.org["France"], confirm="France")
    codes = await race(creating(olivia, acme, "France"), deleting)
    assert codes in (["", "NOT_EMPTY"], ["NOT_FOUND", ""])
    parents = await tree(world)
    assert ("New" in parents) == ("France" in parents)


async def test_one_code_is_created_twice(acme, olivia, tara, race):
    codes = await race(creating(olivia, acme, "France"), creating(tara, acme, "Brazil", "NEW"))
    assert sorted(codes) == ["", "TAKEN"]


async def test_three_want_the_last_seat(acme, olivia, tara, petra, race, monkeypatch):
    monkeypatch.setattr("graph.web.server.fair_semaphore.CHANGES_AT_ONCE", 3)
    await tara.do("memberUpdate", id=acme.member["mia"], suspended=True)
    await petra.do("billingUpdate", tenantId=acme.id, seatLimit=len(acme.member))
    codes = await race(
        olivia.attempt("memberAdd", email="ann@example.com", name="Ann"),
        tara.attempt("memberAdd", email="bob@example.com", name="Bob"),
        tara.attempt("memberUpdate", id=acme.member["mia"], suspended=False),
    )
    assert sorted(codes) == ["", "LIMIT_EXCEEDED", "LIMIT_EXCEEDED"]


async def test_two_members_become_each_others_manager(acme, olivia, tara, race):
    mia, gus = acme.member["mia"], acme.member["gus"]
    codes = await race(
        olivia.attempt("memberUpdate", id=mia, managerId=gus),
        tara.attempt("memberUpdate", id=gus, managerId=mia),
    )
    assert sorted(codes) == ["", "CYCLE"]


async def test_a_role_is_given_while_it_is_deleted(acme, olivia, tara, race):
    role = await new_role(olivia, "worker", "tasks.view")
    codes = await race(
        tara.attempt("memberUpdate", id=acme.member["mia"], roleId=role),
        olivia.attempt("roleDelete", id=role, confirm="worker"),
    )
    assert codes in (["", "IN_USE"], ["NOT_FOUND", ""])


@pytest.mark.parametrize("kind", ["Member", "Organization", "Role"])
async def test_neither_of_two_updates_is_lost(acme, olivia, race, kind):
    target, field, value = {
        "Member": (acme.member["mia"], "level", "GROUP_LEADER"),
        "Organization": (acme.org["France"], "active", False),
        "Role": (await new_role(olivia, "worker"), "active", False),
    }[kind]
    edits = {"name": "Renamed", field: value}
    updates = (olivia.attempt(f"{kind.lower()}Update", id=target, **{k: edits[k]}) for k in edits)
    assert await race(*updates) == ["", ""]
    assert await read(olivia, kind, target, " ".join(edits)) == edits
