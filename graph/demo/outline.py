"""Builds tenants from indented outlines, as the operator. The demo and the tests use it.

Acme                       an organization, whose code and name are that line
  - ana@acme.example 3     a member of it: address, then any of a level and a role's key
  Berlin: Berlin office    a code with a name of its own
- bo@acme.example owner    a member of no organization
"""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sqlalchemy import select

from db.bulk import insert_rows
from db.keys import new_id
from db.rows import MemberRow, RoleRow, TenantRow
from db.statement import columns_of
from db.tables.directory import organizations, roles
from db.trees import raise_tree_version
from graph.actions.change import TenantChange
from graph.actions.members.admission import Newcomer, admit
from graph.auth.access.escalation import Rights
from graph.enums import Level
from graph.text import fold, parse_email, sort_key


class Seat(NamedTuple):
    email: str
    level: int
    role_key: str
    code: str | None


class Planted(NamedTuple):
    tenant: TenantRow
    organization_ids: dict[str, int]
    members: list[MemberRow]


async def plant(change: TenantChange, outline: str, names: Mapping[str, str]) -> Planted:
    """Adds an outline to a tenant. `names` maps addresses to names; the rest are derived."""
    rows: list[dict[str, Any]] = []
    seats = []
    above: list[tuple[int, dict[str, Any]]] = []
    for indent, text in _lines(outline):
        while above and above[-1][0] >= indent:
            above.pop()
        parent = above[-1][1] if above else None
        if text.startswith("- "):
            seats.append(_seat(text, parent["code"] if parent else None))
        else:
            rows.append(_organization(change.tenant.id, text, parent))
            above.append((indent, rows[-1]))
    if rows:
        await change.session.run(insert_rows(organizations, rows))
        await raise_tree_version(change.session, change.tenant.id)
    organization_ids = {row["code"]: row["id"] for row in rows}
    return Planted(change.tenant, organization_ids, await place(change, seats, names))


async def place(
    change: TenantChange, seats: list[Seat], names: Mapping[str, str]
) -> list[MemberRow]:
    """Adds members to organizations that already exist."""
    if not seats:
        return []
    session, tenant_id = change.session, change.tenant.id
    own_roles = select(*columns_of(RoleRow, roles)).where(roles.c.tenant_id == tenant_id)
    role = {row.key: row for row in await session.rows(RoleRow, own_roles)}
    codes = select(organizations.c.code, organizations.c.id)
    places = {row[0]: row[1] for row in await session.run(codes)} | {None: None}
    newcomers = [
        Newcomer(
            parse_email(seat.email),
            names.get(seat.email) or seat.email.partition("@")[0].replace(".", " ").title(),
            Rights(seat.level, role[seat.role_key], places[seat.code]),
        )
        for seat in seats
    ]
    return await admit(change, newcomers)


def _lines(outline: str) -> Iterator[tuple[int, str]]:
    for line in textwrap.dedent(outline).splitlines():
        if text := line.strip():
            yield len(line) - len(line.lstrip()), text


def _seat(text: str, code: str | None) -> Seat:
    _, email, *words = text.split()
    key = next((word for word in words if not word.isdigit()), None)
    usual_level = Level.TENANT_ADMIN if key == "owner" else Level.MEMBER
    level = next((int(word) for word in words if word.isdigit()), usual_level)
    return Seat(email, level, key or ("member" if level == Level.MEMBER else "admin"), code)


def _organization(tenant_id: int, text: str, parent: dict[str, Any] | None) -> dict[str, Any]:
    code, _, name = text.partition(": ")
    return {
        "tenant_id": tenant_id,
        "id": new_id(),
        "parent_id": parent["id"] if parent else None,
        "depth": parent["depth"] + 1 if parent else 0,
        "code": code,
        "code_key": fold(code),
        "name": name or code,
        "name_key": sort_key(name or code),
    }
