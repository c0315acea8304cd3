"""A tenant's directory as one viewer sees it, and the changes that a file would make to it."""

from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar
from uuid import UUID


class Organization(NamedTuple):
    id: UUID
    code: str
    name: str
    parent_id: UUID | None
    type: str | None = None
    org_level: int | None = None
    active: bool = True
    depth: int = 0


class Member(NamedTuple):
    id: UUID
    email: str
    name: str
    level: int
    role_id: UUID
    organization_id: UUID | None
    manager_id: UUID | None = None
    status: str = "ACTIVE"
    grants: tuple[str, ...] = ()


class Role(NamedTuple):
    id: UUID
    key: str
    name: str


@dataclass
class Directory:
    """A parent or manager that is not in these maps is out of reach, and reads as none."""

    roles: list[Role]
    """The tenant's own come first."""
    organizations: dict[UUID, Organization] = field(default_factory=dict)
    """The oldest first."""
    members: dict[UUID, Member] = field(default_factory=dict)
    """In the order of joining, without the removed ones."""
    removed: dict[str, UUID] = field(default_factory=dict)
    """By address: the rows that people who come back take again."""
    hidden_codes: set[str] = field(default_factory=set)
    hidden_emails: set[str] = field(default_factory=set)
    is_partial: bool = False
    """The viewer reaches less than the whole tenant."""
    default_place: UUID | None = None
    """Where someone joins whose organization is left out, if not in the oldest active root."""


T = TypeVar("T", Organization, Member)


class Change(NamedTuple, Generic[T]):
    row: int
    before: T | None
    after: T


@dataclass
class Plan:
    organizations: list[Change[Organization]] = field(default_factory=list)
    """Parents before their children."""
    members: list[Change[Member]] = field(default_factory=list)
    carried: list[Organization] = field(default_factory=list)
    """Only their depth changes, because an organization above them moves."""
    unchanged: int = 0
