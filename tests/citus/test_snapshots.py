from sqlalchemy import func, select

from db.tables.directory import members
from db.tenant_filter import TenantFilter


async def test_a_read_keeps_its_moment_on_a_worker_whichever_way_it_asks(world, acme):
    olivia = await world.as_("olivia")
    across_shards = select(func.count()).select_from(members)
    in_one = across_shards.where(members.c.tenant_id == acme.key)

    async with world.services.database.read(TenantFilter.of(acme.key)) as session:
        before = await session.value(across_shards)
        await olivia.do("memberAdd", email="late@example.com", name="Late")
        after = [await session.value(query) for query in (in_one, across_shards)]

    assert [before, *after] == [len(acme.member)] * 3
    assert len(await world.sql("SELECT id FROM members")) == before + 1
