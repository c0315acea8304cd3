"""A small schema with every shape and every kind of failure that an executor must handle."""

import asyncio
import enum
from datetime import date
from typing import Annotated, NamedTuple

import strawberry
from aiodataloader import DataLoader
from strawberry.extensions import FieldExtension
from strawberry.permission import BasePermission
from strawberry.scalars import JSON

from graph.engine import LimitExceeded, for_level, pure


class BoxRow(NamedTuple):
    id: int
    name: str | None
    size: int
    shade: object
    sealed: bool
    made: date


class ToyRow(NamedTuple):
    id: int
    name: str
    price: float


@strawberry.enum
class Shade(enum.IntEnum):
    LIGHT = 0
    DARK = 1


def box_row(number):
    """Box 5 has no name, box 6 a size past 32 bits and box 7 a shade that does not exist."""
    return BoxRow(
        id=number,
        name=None if number == 5 else f"box {number}",
        size=2**40 if number == 6 else number,
        shade={7: 9, 2: Shade.LIGHT, 3: Shade.DARK}.get(number, number % 2),
        sealed=number % 2 == 0,
        made=date(2020, 1, 1 + number % 28),
    )


def toy_row(number):
    return ToyRow(number, f"toy {number}", float("nan") if number == 4 else number / 2)


class Context:
    """One request: a viewer who may open the boxes of one parity, and a record of the calls."""

    def __init__(self, parity=0):
        self.parity = parity
        self.batches = []
        self.asked = []
        self.log = []
        self.levels = []
        self.boxes = DataLoader(self._load_boxes)

    async def _load_boxes(self, numbers):
        self.batches.append(numbers)
        await asyncio.sleep(0)
        odd_ones = {8: None, 9: LookupError("box 9 is lost"), 99: LimitExceeded("Too many boxes.")}
        return [odd_ones.get(number, box_row(number)) for number in numbers]


class SameParity(BasePermission):
    message = "Not your box."
    error_extensions = {"code": "FORBIDDEN"}  # noqa: RUF012

    def batch_key(self, source):
        return source.id % 2

    def has_permission(self, source, info, **kwargs):
        info.context.asked.append(source.id)
        return source.id % 2 == info.context.parity


class NotFour(BasePermission):
    def has_permission(self, source, info, **kwargs):
        info.context.asked.append(source.id)
        if source.id == 4:
            raise PermissionError("Box 4 is private.")
        return True


class Vague(BasePermission):
    def has_permission(self, source, info, **kwargs):
        return "yes"


class SlowlyOdd(BasePermission):
    message = "Odd boxes only."

    async def has_permission(self, source, info, **kwargs):
        return source.id % 2 == 1


class Shout(FieldExtension):
    def resolve(self, next_, source, info, **kwargs):
        return next_(source, info, **kwargs).upper()


@strawberry.input
class Span:
    start: int = 0
    shades: list[Shade] | None = None
    note: str | None = strawberry.UNSET
    inner: Annotated["Span", strawberry.lazy(__name__)] | None = None


@strawberry.interface
class Thing:
    id: strawberry.ID


@strawberry.type
class Toy(Thing):
    name: str
    price: float | None

    @classmethod
    def is_type_of(cls, source, info):
        return isinstance(source, ToyRow)

    @strawberry.field
    def box(self, info: strawberry.Info) -> "Box | None":
        return info.context.boxes.load(self.id)


def load_next(root, info: strawberry.Info, by: int = 1):
    return info.context.boxes.load((root.id + by) % 12)


def load_three(info: strawberry.Info, root):
    return [info.context.boxes.load((root.id * 3 + i) % 12) for i in range(root.id % 4)]


def mixed(root):
    return (toy_row(root.id), box_row(root.id + 1), "junk" if root.id == 3 else toy_row(1))


def grid(root):
    return [[1, root.size], [], None if root.id == 1 else iter([2]), 7 if root.id == 2 else [3]]


def title(root):
    return f"title {root.id}"


@pure
def caption(root):
    """Text for most boxes, and for the others every other thing that a resolver may give."""
    if root.id == 3:
        raise LookupError("Box 3 has no caption.")
    return {1: 1.5, 2: None, 4: ValueError("Faded."), 10: object}.get(root.id, f"no. {root.id}")


def rank(root, info: strawberry.Info, times: int = 2):
    if times == 0:
        raise ValueError("No rank.")
    return root.id * times


def rank_all(roots, info, times):
    info.context.levels.append([root.id for root in roots])
    return [rank(root, info, times) for root in roots]


@strawberry.type
class Box(Thing):
    name: str
    size: int | None
    shade: Shade | None
    sealed: bool
    made: date
    absent: str | None
    next = strawberry.field(load_next, graphql_type="Box | None")
    sure_next = strawberry.field(load_next, graphql_type="Box")
    loose = strawberry.field(load_three, graphql_type="list[Box | None]")
    tight = strawberry.field(load_three, graphql_type="list[Box] | None")
    things = strawberry.field(mixed, graphql_type="list[Thing | None]")
    contents = strawberry.field(mixed, graphql_type="list[Content] | None")
    grid = strawberry.field(grid, graphql_type=list[list[int] | None])
    caption = strawberry.field(caption, graphql_type=str | None)
    rank = strawberry.field(
        for_level(rank, rank_all), graphql_type=int | None, permission_classes=[SameParity]
    )
    secret = strawberry.field(title, graphql_type=str | None, permission_classes=[SameParity])
    private = strawberry.field(title, graphql_type=str | None, permission_classes=[NotFour])
    vague = strawberry.field(title, graphql_type=str | None, permission_classes=[Vague])
    inside = strawberry.field(
        load_next, graphql_type="Box | None", permission_classes=[NotFour, SameParity]
    )
    loud = strawberry.field(
        title, graphql_type=str | None, extensions=[Shout()], permission_classes=[SameParity]
    )

    @classmethod
    def is_type_of(cls, source, info):
        return isinstance(source, BoxRow)

    @strawberry.field(permission_classes=[SlowlyOdd])
    async def odd(self) -> int | None:
        return self.id

    @strawberry.field
    @staticmethod
    def echo(span: Span | None = strawberry.UNSET, shade: Shade = Shade.DARK) -> str:
        return f"{span!r} {shade!r}"

    @strawberry.field
    def copies(self, count: int = 2) -> list["Box"]:
        return [self] * count

    @strawberry.field
    def impostor(self) -> Toy | None:
        return self if self.id % 3 == 0 else toy_row(self.id)


Content = Annotated[Box | Toy, strawberry.union("Content")]


@strawberry.type
class Query:
    @strawberry.field
    def box(self, info: strawberry.Info, id: int) -> Box | None:
        return info.context.boxes.load(id)

    @strawberry.field
    def boxes(self, count: int = 5) -> list[Box | None]:
        return [box_row(number) for number in range(count)]

    @strawberry.field
    async def thing(self, info: strawberry.Info, id: int = 1) -> Thing:
        return await info.context.boxes.load(id) if id % 2 else toy_row(id)

    @strawberry.field
    def things(self, info: strawberry.Info, ids: list[int]) -> list[Thing | None]:
        return [info.context.boxes.load(id) if id else ValueError("No such id.") for id in ids]

    @strawberry.field
    def json(self, value: JSON | None = None) -> JSON | None:
        return value


async def record(info: strawberry.Info, id: int):
    info.context.log.append(("start", id))
    row = await info.context.boxes.load(id)
    info.context.log.append(("end", id))
    return row


@strawberry.type
class Mutation:
    pack = strawberry.mutation(record, graphql_type=Box | None)
    sure_pack = strawberry.mutation(record, graphql_type=Box)

    @strawberry.mutation
    def history(self, info: strawberry.Info) -> str:
        return repr(info.context.log)


class EvenViewer(BasePermission):
    message = "Even viewers only."

    def has_permission(self, source, info, **kwargs):
        return info.context.parity == 0


@strawberry.type
class Subscription:
    @strawberry.subscription(graphql_type=Box, permission_classes=[EvenViewer])
    async def packed(self, info: strawberry.Info, ids: list[int]):
        try:
            for id in ids:
                yield await info.context.boxes.load(id)
        finally:
            info.context.log.append("closed")


schema = strawberry.Schema(Query, Mutation, Subscription, types=[Toy])
