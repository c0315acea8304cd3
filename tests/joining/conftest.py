import pytest


@pytest.fixture
async def globex(world):
    return await world.tenant("globex", "Main\n  - gina owner")


@pytest.fixture
async def gina(world, globex):
    """The owner of a second tenant."""
    return await world.as_("gina")
