import pytest

from bench import faults
from bench.faulting.checks import violations
from bench.faulting.traffic import Viewer
from db.embedded import embedded_postgres
from tests.support.database import as_owner


@pytest.mark.slow
async def test_one_round_of_faults_breaks_no_promise(tmp_path):
    with embedded_postgres(tmp_path) as url:
        assert await faults.run(tmp_path, url, rounds=1) == []


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        ("DELETE FROM members WHERE name = 'run1'", "was acknowledged and is lost"),
        ("DELETE FROM members WHERE name = 'run1'", "has an audit event and no row"),
        ("DELETE FROM members WHERE name = 'run1'", "a user has no membership"),
        ("UPDATE members SET email = 'run2@example.com' WHERE name = 'Mia'", "has no audit event"),
        ("UPDATE members SET organization_id = NULL WHERE name = 'run1'", "out of reach"),
        ("UPDATE organizations SET depth = 9 WHERE code = 'Berlin'", "a depth is wrong"),
    ],
)
async def test_the_checks_of_the_fault_run_notice_damage(world, acme, damage, complaint):
    elena = await world.as_("elena")
    added = await elena.do("memberAdd", "member { id }", email="run1@example.com", name="run1")
    told = {added["member"]["id"]}
    viewer = Viewer("elena", elena.token, acme.org["Europe"], made=told, seen=told)

    async with as_owner(world.database_url) as connection:
        assert await violations(connection, [viewer]) == []
        await connection.execute(damage)
        assert complaint in " ".join(await violations(connection, [viewer]))
