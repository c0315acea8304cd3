"""One search over tenants, organizations and members."""

from db.rows import MemberRow, OrganizationRow, TenantRow
from graph.resolvers import members, organizations, tenants
from graph.resolvers.context import Context
from graph.resolvers.futures import wait
from graph.resolvers.listing import Listed
from graph.resolvers.paging import Connection, Window, page_size
from graph.text import sort_key

Hit = TenantRow | OrganizationRow | MemberRow


async def search(context: Context, text: str, first: int) -> list[Hit]:
    """Takes the first hits of each kind by name, and puts the closest of them first."""
    window = Window(page_size(context, first, "first"))
    wanted = sort_key(text)
    if not wanted:
        return []
    people = members.listing(context, None, members.MemberOrder.NAME, members.MemberFilter(text))
    kinds = tenants.listed(context, text), organizations.searched(context, text), Listed(people)
    pages = [Connection(context, listed, window).rows() for listed in kinds]
    hits: list[Hit] = [row for page in pages for row in await wait(page)]
    hits.sort(key=lambda hit: (hit.name_key != wanted, not hit.name_key.startswith(wanted)))
    return hits[:first]
