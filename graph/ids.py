"""The opaque ids of the API. An id carries its tenant, so that a look-up needs one shard."""

import re

from db.keys import MAX_ID, Key

_NUMBER = "(0|[1-9a-f][0-9a-f]{0,15})"


class PlatformId:
    """The id of something that has one number: a product, tenant or user."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self._pattern = re.compile(f"{prefix}_{_NUMBER}")

    def format(self, number: int) -> str:
        return f"{self.prefix}_{number:x}"

    def parse(self, text: str) -> int | None:
        match = self._pattern.fullmatch(text)
        if match is None or (number := int(match[1], 16)) > MAX_ID:
            return None
        return number


class TenantRowId:
    """The id of a row of a tenant table."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self._pattern = re.compile(f"{prefix}_{_NUMBER}_{_NUMBER}")

    def format(self, tenant_id: int, row_id: int) -> str:
        return f"{self.prefix}_{tenant_id:x}_{row_id:x}"

    def optional(self, tenant_id: int, row_id: int | None) -> str | None:
        return None if row_id is None else self.format(tenant_id, row_id)

    def parse(self, text: str) -> Key | None:
        match = self._pattern.fullmatch(text)
        if match is None:
            return None
        key = int(match[1], 16), int(match[2], 16)
        return key if max(key) <= MAX_ID else None


PRODUCT = PlatformId("prd")
TENANT = PlatformId("ten")
USER = PlatformId("usr")
STAFF = PlatformId("stf")
ORGANIZATION = TenantRowId("org")
MEMBER = TenantRowId("mem")
ROLE = TenantRowId("rol")
INVITATION = TenantRowId("inv")
API_CLIENT = TenantRowId("cli")
WEBHOOK = TenantRowId("whk")
WEBHOOK_DELIVERY = TenantRowId("dlv")
AUDIT_EVENT = TenantRowId("evt")
NOTICE = TenantRowId("ntc")
INQUIRY = TenantRowId("inq")
