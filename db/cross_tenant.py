"""The only way past row-level security, for work that comes before a viewer or has none.

A test lists the modules that may import this one, each with its reason.
"""

from db.connection.begin_checks import BoundCheck
from db.connection.pool import Database, Lease
from db.connection.session import Session
from db.tenant_filter import TenantFilter

_ALL_TENANTS = TenantFilter.of_product(None)


def across_tenants(session: Session) -> Session:
    return session.with_filter(_ALL_TENANTS)


def read_across_tenants(database: Database, bound_check: BoundCheck | None = None) -> Lease:
    return database.read(_ALL_TENANTS, bound_check)
