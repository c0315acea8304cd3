import pytest

from tests.support.credentials import new_partner


@pytest.fixture(params=["OAUTH", "TOKEN"])
def kind(request):
    return request.param


@pytest.fixture
async def partner(olivia, acme):
    """An OAuth client that is confined to Europe."""
    return await new_partner(olivia, acme.role["admin"], organizationId=acme.org["Europe"])
