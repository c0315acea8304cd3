"""Narrows a search of one tenant's members with the trigram index."""

from typing import Any

from sqlalchemy import Integer, Text, any_, func, select

from db.session import Session
from db.statement import IdArray, Statement, param
from db.tables.directory import members

# With more hits than this, reading a list in its order soon fills a page.
_MOST_CANDIDATES = 2_000
# A trigram, between the two % signs of a pattern.
_SHORTEST_PATTERN = 5

IS_CANDIDATE = members.c.id == any_(param("candidates", IdArray))
_MATCHING = Statement(
    select(
        func.members_matching(
            param("reach_tenant"), param("name", Text), param("email", Text), param("most", Integer)
        )
    ),
    tuple,
)


async def candidates(session: Session, values: dict[str, Any]) -> list[int] | None:
    """The ids of all who match, in reach or not. None if the index is of no use."""
    if session.distributed or "reach_tenant" not in values:
        return None
    if len(values["name"]) < _SHORTEST_PATTERN:
        return None
    ((found,),) = await session.fetch(_MATCHING, **values, most=_MOST_CANDIDATES)
    return found if len(found) < _MOST_CANDIDATES else None
