"""Fills an empty database with the demo, in one transaction."""

from itertools import count

from sqlalchemy import exists, insert, or_, select, update

from db.keys import DEFAULT_PRODUCT_ID, SUPER_ADMIN_ROLE_ID
from db.statement import one_of
from db.tables.directory import members, tenants
from db.tables.platform import markers, products, staff, users
from graph.actions.change import PlatformChange, TenantChange, platform_change
from graph.actions.members.admission import ensure_users
from graph.actions.tenants.provisioning import start_tenant
from graph.auth.identity.passwords import hash_password
from graph.demo.accounts import ACCOUNTS, PASSWORD
from graph.demo.board import seed_board
from graph.demo.outline import plant
from graph.errors import SetupError
from graph.services import Caller, Services

_MARKER = "demo"
_SECOND_PRODUCT_ID = 2
_NAMES = {account.email: account.name for account in ACCOUNTS}
_FIRST_NAMES = [
    "ada",
    "ben",
    "chloe",
    "dev",
    "emil",
    "fatima",
    "goran",
    "hana",
    "ivo",
    "jun",
    "kemi",
    "luis",
    "mara",
]
_LAST_NAMES = [
    "archer",
    "baker",
    "carver",
    "dyer",
    "fisher",
    "mason",
    "potter",
    "sawyer",
    "taylor",
    "turner",
    "weaver",
]

# A number stands for that many more made-up members.
_ACME = """
HQ: Acme Headquarters
  - owner@acme.example owner
  2
  EU: Europe
    - europe@acme.example 3
    1
    DE: Germany
      - germany@acme.example 4
      2
      BER: Berlin
        - berlin@acme.example 5
        2
        BER-ENG: Berlin Engineering
          3
          BER-PLAT: Platform Team
            - member@acme.example
            2
            BER-ONCALL: On-call Rotation
              2
      MUC: Munich
        3
    FR: France
      2
      PAR: Paris
        4
  AM: Americas
    - americas@acme.example 3
    1
    US: United States
      2
      NYC: New York
        4
      SFO: San Francisco
        3
    BR: Brazil
      - both@consulting.example 3
      3
"""
_GLOBEX = """
HQ: Globex
  - both@consulting.example owner
  5
"""
_INITECH = """
- owner@initech.example owner
4
"""
_UMBRELLA = """
HQ: Umbrella Freight
  - owner@umbrella.example owner
  NORTH: North Depot
    3
  SOUTH: South Depot
    2
"""
_TENANTS = [
    (DEFAULT_PRODUCT_ID, "acme", "Acme", _ACME),
    (DEFAULT_PRODUCT_ID, "globex", "Globex", _GLOBEX),
    (DEFAULT_PRODUCT_ID, "initech", "Initech", _INITECH),
    (_SECOND_PRODUCT_ID, "umbrella", "Umbrella Freight", _UMBRELLA),
]


async def holds_demo(services: Services) -> bool:
    async with services.database.read() as session:
        return bool(await session.value(select(exists().where(markers.c.name == _MARKER))))


async def seed_demo(services: Services) -> None:
    """Does nothing if the demo is already there, and refuses a database with any other data."""
    password_hash = await hash_password(PASSWORD)
    async with platform_change(Caller.operator(services)) as platform:
        session = platform.session
        if await session.value(select(exists().where(markers.c.name == _MARKER))):
            return
        if await session.value(select(or_(exists(users.select()), exists(tenants.select())))):
            raise SetupError(
                "This database holds other data, and the demo would add public logins to it. "
                "Unset TENANTRY_DATABASE_URL, or give an empty --data-dir."
            )
        await session.run(insert(markers).values(name=_MARKER))
        await _seed_platform(platform)
        for product_id, slug, name, outline in _TENANTS:
            change = await start_tenant(services, session, platform.viewer, product_id, slug, name)
            await plant(change, _peopled(outline, slug), _NAMES)
            await _give_managers(change)
            await change.finish()
        await seed_board(session)
        await session.run(
            update(users)
            .where(one_of(users.c.email, _NAMES))
            .values(password_hash=password_hash, email_verified=True)
        )


async def _seed_platform(platform: PlatformChange) -> None:
    session = platform.session
    await session.run(insert(products).values(id=_SECOND_PRODUCT_ID, slug="fleet", name="Fleet"))
    admins = {"platform@tenantry.example": None, "saas@tenantry.example": DEFAULT_PRODUCT_ID}
    user_ids = await ensure_users(session, {email: _NAMES[email] for email in admins})
    for email, product_id in admins.items():
        level = 0 if product_id is None else 1
        await session.run(
            insert(staff).values(
                user_id=user_ids[email],
                level=level,
                product_id=product_id,
                role_id=SUPER_ADMIN_ROLE_ID,
            )
        )


async def _give_managers(change: TenantChange) -> None:
    """Each member reports to the most senior one in their organization."""
    senior = members.alias("senior")
    manager = (
        select(senior.c.id)
        .where(
            senior.c.tenant_id == change.tenant.id,
            senior.c.organization_id.is_not_distinct_from(members.c.organization_id),
            senior.c.level < members.c.level,
        )
        .order_by(senior.c.level)
        .limit(1)
    )
    await change.session.run(
        update(members)
        .where(members.c.tenant_id == change.tenant.id)
        .values(manager_id=manager.scalar_subquery())
    )


def _peopled(outline: str, slug: str) -> str:
    numbers = count(len(slug))
    lines = []
    for line in outline.splitlines():
        if not line.strip().isdigit():
            lines.append(line)
            continue
        for _, n in zip(range(int(line)), numbers, strict=False):
            first, last = _FIRST_NAMES[n % len(_FIRST_NAMES)], _LAST_NAMES[n % len(_LAST_NAMES)]
            lines.append(line.replace(line.strip(), f"- {first}.{last}@{slug}.example"))
    return "\n".join(lines)
