"""One search over tenants, organizations and members."""

from sqlalchemy import Text, and_

from db.rows import MemberRow, OrganizationRow, TenantRow
from db.statement import param
from db.tables import directory
from graph.resolvers import organizations
from graph.resolvers.context import Context
from graph.resolvers.futures import wait
from graph.resolvers.listing import BoundListing, Condition, Listing
from graph.resolvers.members import members
from graph.resolvers.paging import Connection, PageArguments, page_size
from graph.resolvers.tenants import tenants
from graph.text import sort_key

Hit = TenantRow | OrganizationRow | MemberRow

_LAST_CHARACTER = "\U0010ffff"
# A prefix match as a range, which an index can serve under row-level security.
_STARTS_WITH = [
    and_(table.c.name_key >= param("start", Text), table.c.name_key < param("end", Text))
    for table in (directory.tenants, directory.organizations, directory.members)
]


async def search(context: Context, text: str, first: int) -> list[Hit]:
    """Names equal to the text come first, then names that start with it, then the other hits."""
    paging = PageArguments(page_size(context, first, "first"))
    wanted = sort_key(text)
    if not wanted:
        return []
    kinds = [
        tenants.listed(context, text).listing,
        organizations.searched(context, text).listing,
        members.listing(context, None, members.MemberOrder.NAME, members.MemberFilter(text)),
    ]
    hits: list[Hit] = []
    for listing, starts_with in zip(kinds, _STARTS_WITH, strict=True):
        hits += await _hits(context, listing, paging, starts_with, wanted)
    hits.sort(key=lambda hit: (hit.name_key != wanted, not hit.name_key.startswith(wanted)))
    return hits[:first]


async def _hits(
    context: Context, listing: Listing, paging: PageArguments, starts_with: Condition, wanted: str
) -> list[Hit]:
    page = await wait(Connection(context, BoundListing(listing), paging).rows())
    if not page.has_more:
        return page
    # The closest hits may lie beyond the first page by name.
    closest = listing.where(starts_with, start=wanted, end=wanted + _LAST_CHARACTER)
    more = await wait(Connection(context, BoundListing(closest), paging).rows())
    return list({row.id: row for row in (*more, *page)}.values())
