"""What only the command line can do, since it holds the database."""

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert

from db.keys import SUPER_ADMIN_ROLE_ID
from db.tables.directory import members, tenants
from db.tables.platform import staff, users
from graph import ids
from graph.actions.admission import ensure_users
from graph.actions.audit import differences
from graph.actions.change import platform_change
from graph.actions.logins import set_proved_password
from graph.actions.sessions import open_session, record_for_user
from graph.auth.passwords import check_new_password, hash_password
from graph.enums import Level, MemberStatus, Sensitivity
from graph.errors import ErrorCode, Refused
from graph.services import Caller, Services
from graph.text import email_key, parse_email


async def create_admin(services: Services, email: str, password: str) -> None:
    """Makes a platform admin. Run again, it sets the password anew."""
    email = parse_email(email)
    check_new_password(password, services.settings, "password")
    password_hash = await hash_password(password)
    async with platform_change(Caller.operator(services)) as change:
        session = change.session
        user_id = (await ensure_users(session, {email: email.partition("@")[0]}))[email]
        if await session.value(
            select(members.c.id)
            .join(tenants)
            .where(members.c.user_id == user_id, members.c.status != MemberStatus.REMOVED)
            .where(tenants.c.deleted_at.is_(None))
            .limit(1)
        ):
            raise Refused(
                ErrorCode.STAFF_CANNOT_JOIN, "A tenant's member cannot be staff.", "email"
            )
        await set_proved_password(session, user_id, password_hash)
        rights = {"level": Level.PLATFORM_ADMIN, "product_id": None, "role_id": SUPER_ADMIN_ROLE_ID}
        await session.run(
            insert(staff)
            .values(user_id=user_id, **rights)
            .on_conflict_do_update(index_elements=["user_id"], set_=rights)
        )
        changes = differences({}, {"email": email, "level": Level.PLATFORM_ADMIN.name})
        await change.record(
            "staff.granted", ids.STAFF.format(user_id), changes, sensitivity=Sensitivity.SENSITIVE
        )


async def issue_token(services: Services, email: str) -> str:
    async with services.database.write() as session:
        user_id = await session.value(select(users.c.id).where(users.c.email == email_key(email)))
        if user_id is None:
            raise Refused(ErrorCode.NOT_FOUND, f"No user has the address {email!r}.", "email")
        opened = await open_session(services, session, user_id, proved=True)
        await record_for_user(session, user_id, "user.token_issued", by_operator=True)
        return opened.access_token
