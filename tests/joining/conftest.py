import pytest

from tests.support.mail import Mailbox


@pytest.fixture
def mailbox(world):
    return Mailbox(world.server)


@pytest.fixture
async def globex(world):
    return await world.tenant("globex", "Main\n  - gina owner")


@pytest.fixture
async def gina(world, globex):
    """The owner of a second tenant."""
    return await world.as_("gina")
