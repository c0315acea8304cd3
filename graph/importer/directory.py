"""A tenant's directory as one viewer sees it, and the changes that a file would make to it."""

from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

RoleId = tuple[int, int]
"""The tenant or the platform, and the role's number there."""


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
    """The tenant's own come first."""
    organizations: dict[int, Organization] = field(default_factory=dict)
    """The oldest first."""
    members: dict[int, Member] = field(default_factory=dict)
    """In the order of joining, without the removed ones."""
    removed: dict[str, int] = field(default_factory=dict)
    """By address: the rows that people who come back take again."""
    shows_organizations: bool = True
    shows_members: bool = True
    """Whether the viewer may view them. If not, no message names one that the file does not."""
    hidden_managers: dict[int, int] = field(default_factory=dict)
    """Whom the members out of reach report to: a cycle through them is a cycle too."""
    default_place: int | None = None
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
    unchanged_organizations: list[int] = field(default_factory=list)
    unchanged_members: list[int] = field(default_factory=list)
    """Their rows."""
