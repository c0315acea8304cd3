import pytest

from tests.changes.helpers import snapshot


@pytest.fixture
def refusal(world):
    """Gives the code with which a mutation is refused, and asserts that it changed nothing."""

    async def attempt(client, mutation, /, **input):
        before = await snapshot(world)
        payload = await client.attempt(mutation, **input)
        assert payload.codes, f"{mutation} was not refused"
        assert await snapshot(world) == before
        return payload.codes[0]

    return attempt


@pytest.fixture
def holding(world, acme, olivia):
    """Gives one of Acme's members just these grants, and returns their client."""

    async def give(person, *grants, **more):
        role = await olivia.do("roleCreate", "role { id }", key=person, name=person, grants=grants)
        await olivia.do("memberUpdate", id=acme.member[person], roleId=role["role"]["id"], **more)
        return await world.as_(person)

    return give
