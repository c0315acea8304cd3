"""Finds the first page of a search of one tenant's members through the trigram index."""

from sqlalchemy import Integer, Text, any_, cast, func, null, select

from db.statement import IdArray, param
from db.tables.directory import members
from graph.resolvers.listing import Condition
from graph.resolvers.statements import StatementShape


def _among_first_hits(*, places: bool) -> Condition:
    hits = func.first_members_matching(
        param("reach_tenant"),
        param("reach_places", IdArray) if places else null(),
        param("name", Text),
        param("email", Text),
        param("page_rows", Integer),
    )
    return members.c.id == any_(cast(select(hits).scalar_subquery(), IdArray))


_AMONG_FIRST_HITS = {places: _among_first_hits(places=places) for places in (False, True)}


def through_index(shape: StatementShape) -> StatementShape:
    """Adds the index search to a statement.

    It only proposes ids: every other filter still applies.
    """
    return shape._replace(
        reach=shape.reach._replace(many_places=True),
        conditions=(*shape.conditions, _AMONG_FIRST_HITS[shape.reach.places]),
        one_plan=True,
    )
