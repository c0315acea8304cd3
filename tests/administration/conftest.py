import pytest


@pytest.fixture
async def root(world):
    """A platform admin."""
    return await world.staff("root")


@pytest.fixture
async def globex(world):
    return await world.tenant("globex", "HQ\n  - gloria owner\n  - greg")


@pytest.fixture
def staff_with(world):
    """Makes a platform admin, or a product's admin, whose role has only these grants."""

    async def make(*grants, product=None):
        name = "-".join(grants).replace("*", "all").replace(".", "-") or "nothing"
        role = await world.global_role(name, list(grants))
        return await world.staff(name, role=role, product=product)

    return make
