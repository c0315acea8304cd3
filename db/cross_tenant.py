"""The only way past row-level security, for work that comes before a viewer or has none.

A test lists the modules that may import this one, each with its reason.
"""

from db.connection.begin_checks import Asked
from db.connection.pool import Database, Lease
from db.connection.session import Session
from db.tenant_filter import Wall

_OPEN = Wall.around_product(None)


def unwalled(session: Session) -> Session:
    return session.behind(_OPEN)


def read_unwalled(database: Database, asked: Asked | None = None) -> Lease:
    return database.read(_OPEN, asked)
