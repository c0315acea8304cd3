"""A tenant's directory as one viewer sees it, and the changes that a file would make to it."""

from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

RoleId = tuple[int, int]
"""The id of the role's tenant, or PLATFORM, and the role's own id."""


class Organization(NamedTuple):
    id: int
    code: str
    name: str
    parent_id: int | None
    type: str | None = None
    org_level: int | None = None
    active: bool = True
    depth: int = 0


class Member(NamedTuple):
    id: int
    email: str
    name: str
    level: int
    role_id: RoleId
    organization_id: int | None
    manager_id: int | None = None
    status: str = "ACTIVE"
    grants: tuple[str, ...] = ()


class Role(NamedTuple):
    id: RoleId
    key: str
    name: str


@dataclass
class Directory:
    """A parent or manager that is not in these maps is out of reach, and reads as none."""

    roles: list[Role]
    """The tenant's own roles come before the global ones."""
    organizations: dict[int, Organization] = field(default_factory=dict)
    """The oldest first."""
    members: dict[int, Member] = field(default_factory=dict)
    """In the order of joining, without the removed ones."""
    removed: dict[str, int] = field(default_factory=dict)
    """The ids of removed members by address, which are reused if they rejoin."""
    shows_organizations: bool = True
    shows_members: bool = True
    """Whether the viewer may list them. If not, messages name only those that the file names."""
    hidden_managers: dict[int, int] = field(default_factory=dict)
    """The manager of each member out of reach, since a cycle can pass through them."""
    default_place: int | None = None
    """The organization of a new member whose row names none. If None, the oldest active root."""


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
    unchanged_organizations: list[int] = field(default_factory=list)
    unchanged_members: list[int] = field(default_factory=list)
    """The row numbers in the file."""
