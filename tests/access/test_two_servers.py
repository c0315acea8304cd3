"""A change made through one process binds the very next request to another."""

import pytest

from tests.support.changes import permissions, read, seen_codes
from tests.support.server import serving_process

pytestmark = pytest.mark.slow


@pytest.fixture
async def far_elena(elena, command_env):
    """Elena on a second process, which has served her and so has her subtree at hand."""
    async with serving_process("serve", env=command_env) as other:
        assert "Berlin" in await seen_codes(elena.on(other))
        yield elena.on(other)


async def renames_mia(client, acme):
    return (await client.attempt("memberUpdate", id=acme.member["mia"], name="Maria")).codes


async def test_demotion_and_promotion_hold_at_once(acme, tara, far_elena):
    for role, codes in (("member", ["FORBIDDEN"]), ("admin", [])):
        await tara.do("memberUpdate", id=acme.member["elena"], roleId=acme.role[role])
        assert await renames_mia(far_elena, acme) == codes


async def test_a_move_holds_at_once(acme, tara, far_elena):
    for parent, mia in (("Americas", None), ("France", {"name": "Mia"})):
        await tara.do("organizationMove", id=acme.org["Berlin"], parentId=acme.org[parent])
        assert await read(far_elena, "Member", acme.member["mia"], "name") == mia


async def test_a_suspension_holds_at_once(acme, tara, far_elena):
    for suspended, codes in ((True, ["NOT_FOUND"]), (False, [])):
        await tara.do("memberUpdate", id=acme.member["elena"], suspended=suspended)
        assert await renames_mia(far_elena, acme) == codes


async def test_a_removal_holds_at_once(acme, tara, far_elena):
    await tara.do("memberRemove", id=acme.member["elena"], confirm="elena@example.com")
    assert await permissions(far_elena) is None
