import pytest

from tests.support.mail import Mailbox


@pytest.fixture
def mailbox(world):
    return Mailbox(world.server)


@pytest.fixture
async def olivia(world, acme):
    """The owner."""
    return await world.as_("olivia")


@pytest.fixture
async def elena(world, acme):
    """The admin of Europe."""
    return await world.as_("elena")


@pytest.fixture
async def globex(world):
    return await world.tenant("globex", "Main\n  - gina owner")


@pytest.fixture
async def gina(world, globex):
    """The owner of a second tenant."""
    return await world.as_("gina")
