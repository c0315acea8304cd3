"""The enums that the rules, the rows and the API share. A row stores the plain value."""

from enum import IntEnum, StrEnum


class Level(IntEnum):
    """How far someone reaches. A lower number is more senior."""

    PLATFORM_ADMIN = 0
    SAAS_ADMIN = 1
    TENANT_ADMIN = 2
    ORGANIZATION_ADMIN = 3
    WORKSPACE_ADMIN = 4
    GROUP_LEADER = 5
    MEMBER = 6


class TenantStatus(StrEnum):
    ACTIVE = "ACTIVE"
    SUSPENDED = "SUSPENDED"


class MemberStatus(StrEnum):
    ACTIVE = "ACTIVE"
    PENDING = "PENDING"
    SUSPENDED = "SUSPENDED"
    REMOVED = "REMOVED"


class InvitationStatus(StrEnum):
    PENDING = "PENDING"
    ACCEPTED = "ACCEPTED"
    DECLINED = "DECLINED"
    REVOKED = "REVOKED"
    EXPIRED = "EXPIRED"


class ApiClientKind(StrEnum):
    OAUTH = "OAUTH"
    TOKEN = "TOKEN"


class ActorKind(StrEnum):
    USER = "USER"
    API_CLIENT = "API_CLIENT"
    SYSTEM = "SYSTEM"


class Sensitivity(StrEnum):
    NORMAL = "NORMAL"
    SENSITIVE = "SENSITIVE"
    RESTRICTED = "RESTRICTED"


class SignupPolicy(StrEnum):
    AUTO = "AUTO"
    INVITATION = "INVITATION"
    APPROVAL = "APPROVAL"
    DISABLED = "DISABLED"
