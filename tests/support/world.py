"""Makes valid rows for a test in a line or two. Everyone and everything here is made up."""

import re
from dataclasses import dataclass

from sqlalchemy import insert, update

from db.keys import DEFAULT_PRODUCT_ID, PLATFORM, SUPER_ADMIN_ROLE_ID, new_id
from db.tables.directory import roles as roles_table
from db.tables.platform import global_roles, products, staff, users
from graph import ids
from graph.actions.members.admission import ensure_users
from graph.actions.platform.operator import issue_token
from graph.actions.tenants.provisioning import start_tenant
from graph.auth.access.catalog import BUILT_IN_ROLES
from graph.auth.identity.passwords import hash_password
from graph.demo.outline import plant
from graph.services import Caller
from tests.support.client import Client
from tests.support.database import as_owner

ACME = """
HQ
  - olivia owner
  - tara 2
  Europe
    - elena 3
    Germany
      - wanda 4
      Berlin
        - gus 5
        - mia
    France
      - fred
  Americas
    - andre 3
    Brazil
      - bruna
- nora 2
"""


def email_of(person):
    return person if "@" in person else f"{person}@example.com"


@dataclass
class Tenant:
    """API ids: `org` by code, `member` by the name in the outline, `role` by key."""

    key: int
    id: str
    slug: str
    org: dict
    member: dict
    role: dict


def row_id(api_id):
    """The number in the `id` column, for a test that writes SQL."""
    return int(api_id.rpartition("_")[2], 16)


class World:
    def __init__(self, server, database_url):
        self.server = server
        self.services = server.services
        self.database_url = database_url
        self.anonymous = Client(server)

    async def tenant(self, slug, outline="", *, product=None, roles=None):
        """The outline is that of `graph.demo.outline`, where `ana` is ana@example.com.

        `roles` maps the keys of custom roles to their grants.
        """
        outline = re.sub(r"(?m)^(\s*- )(\S+)", lambda m: m[1] + email_of(m[2]), outline)
        product_id = ids.PRODUCT.parse(product) if product else DEFAULT_PRODUCT_ID
        role_ids = {role.key: role.id for role in BUILT_IN_ROLES}
        async with self.services.database.write() as session:
            viewer = await Caller.operator(self.services).load_viewer(session)
            change = await start_tenant(
                self.services, session, viewer, product_id, slug, slug.title()
            )
            key = change.tenant.id
            for name, grants in (roles or {}).items():
                role_ids[name] = new_id()
                row = {"id": role_ids[name], "key": name, "name": name, "grants": grants}
                await change.session.run(insert(roles_table).values(tenant_id=key, **row))
            planted = await plant(change, outline, {})
        return Tenant(
            key,
            ids.TENANT.format(key),
            slug,
            {code: ids.ORGANIZATION.format(key, n) for code, n in planted.organization_ids.items()},
            {
                m.email.removesuffix("@example.com"): ids.MEMBER.format(key, m.id)
                for m in planted.members
            },
            {name: ids.ROLE.format(key, n) for name, n in role_ids.items()},
        )

    async def product(self, slug):
        """Returns its API id."""
        ((number,),) = await self.sql("SELECT max(id) + 1 FROM products")
        await self._run(insert(products).values(id=number, slug=slug, name=slug.title()))
        return ids.PRODUCT.format(number)

    async def global_role(self, key, grants):
        """Returns its API id."""
        number = new_id()
        await self._run(insert(global_roles).values(id=number, key=key, name=key, grants=grants))
        return ids.ROLE.format(PLATFORM, number)

    async def staff(self, person, *, product=None, role=None):
        """A client for a new platform admin or, with a product, a SaaS admin."""
        email = email_of(person)
        async with self.services.database.write() as session:
            user_ids = await ensure_users(session, {email: person.title()})
        await self._run(
            insert(staff).values(
                user_id=user_ids[email],
                level=1 if product else 0,
                product_id=product and row_id(product),
                role_id=row_id(role) if role else SUPER_ADMIN_ROLE_ID,
            )
        )
        return await self.as_(person)

    async def as_(self, person):
        """A client that is logged in as that person."""
        return Client(self.server, await issue_token(self.services, email_of(person)))

    async def set_password(self, person, password):
        """As if they had proved their mailbox."""
        values = {"password_hash": await hash_password(password), "email_verified": True}
        await self._run(update(users).where(users.c.email == email_of(person)).values(values))

    async def sql(self, statement, *arguments):
        """Runs SQL as the database's owner, past every rule."""
        async with as_owner(self.database_url) as connection:
            return await connection.fetch(statement, *arguments)

    async def script(self, *statements):
        """Like `sql`, for many statements with no parameters."""
        async with as_owner(self.database_url) as connection:
            await connection.execute(";".join(statements))

    async def _run(self, statement):
        async with self.services.database.write() as session:
            await session.run(statement)


DEFAULT_PRODUCT = ids.PRODUCT.format(DEFAULT_PRODUCT_ID)
