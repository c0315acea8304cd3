"""Every class that holds fields of Query, Mutation or Subscription.

The order is that of the fields in schema.graphql, so a new class goes at the end of its list.
"""

from graph.schema.access.check import CheckQueries
from graph.schema.accounts.password_resets import PasswordResetMutations
from graph.schema.accounts.sessions import SessionMutations
from graph.schema.accounts.viewer import ViewerQueries
from graph.schema.audit.subscription import AuditSubscriptions
from graph.schema.audit.types import AuditQueries
from graph.schema.board.inquiries import InquiryMutations, InquiryQueries
from graph.schema.board.notices import NoticeMutations, NoticeQueries
from graph.schema.imports import ImportMutations
from graph.schema.integrations.api_clients import ApiClientMutations
from graph.schema.integrations.webhooks import WebhookMutations
from graph.schema.joining.accepting import AcceptanceMutations, AcceptanceQueries
from graph.schema.joining.invitations import InvitationMutations
from graph.schema.joining.signups import SignupMutations
from graph.schema.members.groups import MemberGroupQueries
from graph.schema.members.mutations import MemberMutations
from graph.schema.members.saved_filters import SavedFilterMutations, SavedFilterQueries
from graph.schema.members.types import MemberQueries
from graph.schema.node import NodeQueries
from graph.schema.organizations.mutations import OrganizationMutations
from graph.schema.organizations.types import OrganizationQueries
from graph.schema.platform.product_mutations import ProductMutations
from graph.schema.platform.products import ProductQueries
from graph.schema.platform.staff import StaffQueries
from graph.schema.platform.staff_mutations import StaffMutations
from graph.schema.roles.mutations import RoleMutations
from graph.schema.roles.types import RoleQueries
from graph.schema.search import SearchQueries
from graph.schema.tenants.mutations import TenantMutations
from graph.schema.tenants.types import TenantQueries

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
