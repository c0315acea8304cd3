"""Notices and FAQs, and inquiries with their messages."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import BigInteger, CheckConstraint, Column, Index, Table, Text

from db.keys import PLATFORM, product_of, product_slot
from db.tables.base import Timestamp, id_column, metadata, reference, tenant_table


class Tier(StrEnum):
    PLATFORM = "PLATFORM"
    PRODUCT = "PRODUCT"
    TENANT = "TENANT"
    ORGANIZATION = "ORGANIZATION"


class NoticeKind(StrEnum):
    NOTICE = "NOTICE"
    FAQ = "FAQ"


class InquiryStatus(StrEnum):
    OPEN = "OPEN"
    ANSWERED = "ANSWERED"
    CLOSED = "CLOSED"


# `tenant_id` may be PLATFORM or a product's slot, so it has no foreign key.
notices = Table(
    "notices",
    metadata,
    id_column("tenant_id"),
    id_column(),
    *reference("organization_id", "organizations"),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("posted_at", Timestamp, nullable=False),
    Index("notices_by_place", "tenant_id", "organization_id", "posted_at", "id"),
)

# An inquiry stays a row of its asker's tenant, however high it is escalated.
inquiries = tenant_table(
    "inquiries",
    Column("asker_kind", Text, nullable=False),
    Column("asker_id", BigInteger, nullable=False),
    Column("subject", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("handled_at", Text, nullable=False),
    *reference("organization_id", "organizations"),
    Column("opened_at", Timestamp, nullable=False),
    CheckConstraint("(handled_at = 'ORGANIZATION') = (organization_id IS NOT NULL)", name="place"),
    Index("inquiries_by_time", "tenant_id", "opened_at", "id"),
    Index("inquiries_by_asker", "tenant_id", "asker_id"),
    Index("inquiries_by_place", "tenant_id", "organization_id"),
)

inquiry_messages = tenant_table(
    "inquiry_messages",
    *reference("inquiry_id", "inquiries", nullable=False),
    Column("author_kind", Text, nullable=False),
    Column("author_id", BigInteger),
    Column("body", Text, nullable=False),
    Column("sent_at", Timestamp, nullable=False),
    Index("inquiry_messages_by_time", "tenant_id", "inquiry_id", "sent_at", "id"),
)


def is_above_tenants(tenant_id: int) -> bool:
    return tenant_id == product_slot(product_of(tenant_id))


class NoticeRow(NamedTuple):
    tenant_id: int
    id: int
    organization_id: int | None
    kind: str
    title: str
    body: str
    posted_at: datetime

    @property
    def posted_from(self) -> Tier:
        if is_above_tenants(self.tenant_id):
            return Tier.PLATFORM if self.tenant_id == PLATFORM else Tier.PRODUCT
        return Tier.TENANT if self.organization_id is None else Tier.ORGANIZATION


class InquiryRow(NamedTuple):
    tenant_id: int
    id: int
    asker_kind: str
    asker_id: int
    subject: str
    status: str
    handled_at: str
    organization_id: int | None
    opened_at: datetime


class InquiryMessageRow(NamedTuple):
    tenant_id: int
    id: int
    inquiry_id: int
    author_kind: str
    author_id: int | None
    body: str
    sent_at: datetime
