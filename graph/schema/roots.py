"""Every class that holds fields of Query, Mutation or Subscription.

The order is that of the fields in schema.graphql, so a new class goes at the end of its list.
"""

from graph.schema.accepting import AcceptanceMutations, AcceptanceQueries
from graph.schema.audit import AuditQueries
from graph.schema.check import CheckQueries
from graph.schema.clients import ApiClientMutations
from graph.schema.events import AuditSubscriptions
from graph.schema.groups import MemberGroupQueries
from graph.schema.imports import ImportMutations
from graph.schema.inquiries import InquiryMutations, InquiryQueries
from graph.schema.invitations import InvitationMutations
from graph.schema.member_changes import MemberMutations
from graph.schema.members import MemberQueries
from graph.schema.node import NodeQueries
from graph.schema.notices import NoticeMutations, NoticeQueries
from graph.schema.organization_changes import OrganizationMutations
from graph.schema.organizations import OrganizationQueries
from graph.schema.password_resets import PasswordResetMutations
from graph.schema.product_changes import ProductMutations
from graph.schema.products import ProductQueries
from graph.schema.role_changes import RoleMutations
from graph.schema.roles import RoleQueries
from graph.schema.saved_filters import SavedFilterMutations, SavedFilterQueries
from graph.schema.search import SearchQueries
from graph.schema.sessions import SessionMutations
from graph.schema.signups import SignupMutations
from graph.schema.staff import StaffQueries
from graph.schema.staff_changes import StaffMutations
from graph.schema.tenant_changes import TenantMutations
from graph.schema.tenants import TenantQueries
from graph.schema.viewer import ViewerQueries
from graph.schema.webhooks import WebhookMutations

QUERIES = (
    AcceptanceQueries,
    AuditQueries,
    CheckQueries,
    MemberGroupQueries,
    InquiryQueries,
    MemberQueries,
    NodeQueries,
    NoticeQueries,
    OrganizationQueries,
    ProductQueries,
    RoleQueries,
    SavedFilterQueries,
    SearchQueries,
    StaffQueries,
    TenantQueries,
    ViewerQueries,
)
MUTATIONS = (
    AcceptanceMutations,
    ApiClientMutations,
    ImportMutations,
    InquiryMutations,
    InvitationMutations,
    MemberMutations,
    NoticeMutations,
    OrganizationMutations,
    PasswordResetMutations,
    ProductMutations,
    RoleMutations,
    SavedFilterMutations,
    SessionMutations,
    SignupMutations,
    StaffMutations,
    TenantMutations,
    WebhookMutations,
)
SUBSCRIPTIONS = (AuditSubscriptions,)
