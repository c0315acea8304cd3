"""The demo's notices and its one inquiry. All of it is made up."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import insert, select

from db.connection.session import Session
from db.keys import DEFAULT_PRODUCT_ID, PLATFORM, new_id, product_slot
from db.tables.board import InquiryStatus, NoticeKind, Tier, inquiries, inquiry_messages, notices
from db.tables.directory import members, organizations, tenants
from graph.enums import ActorKind

# Where from (a tier, or the code of one of Acme's organizations), kind, title and body.
_NOTICES = [
    (
        Tier.PLATFORM,
        NoticeKind.NOTICE,
        "Maintenance on Sunday",
        "Logins may be slow between 02:00 and 03:00 UTC while the database is upgraded.",
    ),
    (
        Tier.PRODUCT,
        NoticeKind.FAQ,
        "Why can I not see other branches?",
        "You see your own organization and all below it. Ask an admin if you sit in the wrong one.",
    ),
    (
        Tier.TENANT,
        NoticeKind.NOTICE,
        "Check your team's member list",
        "Please remove anyone who has left Acme before the end of the quarter.",
    ),
    (
        "EU",
        NoticeKind.NOTICE,
        "Europe meets in Berlin",
        "This year's branch meeting is in the Berlin office. Book your travel early.",
    ),
    (
        "AM",
        NoticeKind.NOTICE,
        "New office in San Francisco",
        "The team moves two streets north next month. Your badges keep working.",
    ),
]
_SUBJECT = "Access for a contractor"
_THREAD = [
    ("member@acme.example", "A contractor joins the on-call rotation on Monday. Who invites her?"),
    ("berlin@acme.example", "I can. Send me her address, and say how long she stays."),
]


async def seed_board(session: Session) -> None:
    """Call it once Acme and its people exist."""
    acme_id = await session.value(select(tenants.c.id).where(tenants.c.slug == "acme"))
    codes = select(organizations.c.code, organizations.c.id)
    places = {
        row[0]: row[1]
        for row in await session.run(codes.where(organizations.c.tenant_id == acme_id))
    }
    slots: dict[str, int] = {
        Tier.PLATFORM: PLATFORM,
        Tier.PRODUCT: product_slot(DEFAULT_PRODUCT_ID),
    }
    now = datetime.now(UTC)
    for age, (source, kind, title, body) in enumerate(reversed(_NOTICES), start=1):
        await session.run(
            insert(notices).values(
                tenant_id=slots.get(source, acme_id),
                id=new_id(),
                organization_id=places.get(source),
                kind=kind,
                title=title,
                body=body,
                posted_at=now - timedelta(days=age),
            )
        )
    await _seed_inquiry(session, acme_id, places["BER"], now - timedelta(hours=len(_THREAD)))


async def _seed_inquiry(session: Session, tenant_id: int, place: int, opened_at: datetime) -> None:
    people = select(members.c.email, members.c.user_id).where(members.c.tenant_id == tenant_id)
    user_ids = {row[0]: row[1] for row in await session.run(people)}
    inquiry_id = new_id()
    await session.run(
        insert(inquiries).values(
            tenant_id=tenant_id,
            id=inquiry_id,
            asker_kind=ActorKind.USER,
            asker_id=user_ids[_THREAD[0][0]],
            subject=_SUBJECT,
            status=InquiryStatus.ANSWERED,
            handled_at=Tier.ORGANIZATION,
            organization_id=place,
            opened_at=opened_at,
        )
    )
    for hours, (email, body) in enumerate(_THREAD):
        await session.run(
            insert(inquiry_messages).values(
                tenant_id=tenant_id,
                id=new_id(),
                inquiry_id=inquiry_id,
                author_kind=ActorKind.USER,
                author_id=user_ids[email],
                body=body,
                sent_at=opened_at + timedelta(hours=hours),
            )
        )
