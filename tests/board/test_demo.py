from graph.demo.seed import seed_demo
from tests.board.helpers import subjects, titles


async def test_the_demos_two_branches_see_different_boards(world):
    await seed_demo(world.services)
    europe, americas = [await world.as_(f"{name}@acme.example") for name in ("europe", "americas")]
    assert await titles(europe) - await titles(americas) == {"Europe meets in Berlin"}
    assert len(await titles(europe) & await titles(americas)) == 3
    assert (await subjects(europe), await subjects(americas)) == (
        {"Access for a contractor"},
        set(),
    )
