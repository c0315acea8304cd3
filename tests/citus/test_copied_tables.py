"""Citus locks a whole copied table for a write, where PostgreSQL locks a row."""

import asyncio

PASSWORD = "a made-up password"


async def test_changes_to_users_and_tenants_at_once_do_not_deadlock(world):
    staff = await world.staff("petra")

    async def live_a_life(n):
        slug, email = f"t{n}", f"owner{n}@example.com"
        made = await staff.do(
            "tenantCreate", "tenant { id }", slug=slug, name=slug, ownerEmail=email
        )
        tenant_id, owner = made["tenant"]["id"], await world.as_(email)
        await world.set_password(email, PASSWORD)
        await asyncio.gather(
            owner.do("memberAdd", email="everywhere@example.com", name="Eve"),
            owner.do("tenantSwitch", tenantId=tenant_id),
            owner.do("savedFilterSet", surface="members", filter={"search": "eve"}),
            world.anonymous.do("login", email=email, password=PASSWORD),
            world.anonymous.do("passwordResetRequest", email=email),
        )
        await staff.do("tenantSuspend", tenantId=tenant_id, confirm=slug)
        await staff.do("tenantDelete", "deletedId", tenantId=tenant_id, confirm=slug)

    await asyncio.gather(*map(live_a_life, range(8)))

    assert len(await world.sql("SELECT FROM tenants WHERE deleted_at IS NOT NULL")) == 8
    assert len(await world.sql("SELECT FROM members WHERE name = 'Eve'")) == 8
