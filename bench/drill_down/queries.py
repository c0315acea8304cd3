"""The queries, each in our words and in PostGraphile's. Aliases give the answers one shape."""

from typing import Any, NamedTuple

_PERSON = "nodes { id name email level }"
_ORDER = "orderBy: [NAME_KEY_ASC, ID_ASC]"


class Query(NamedTuple):
    ours: str
    peers: str | None = None
    # How many objects with an id the answer holds.
    records: int | None = None


def _tree(levels: int, members: int) -> Query:
    ours = peers = ""
    for _ in range(levels):
        ours_below = ours and f"children(first: 5) {{ nodes {{ {ours} }} }}"
        peers_below = peers and (
            f"children: organizationsByParentId(first: 5, {_ORDER}) {{ nodes {{ {peers} }} }}"
        )
        ours = f"id code name members(first: {members}) {{ {_PERSON} }} {ours_below}"
        peers = (
            f"id code name members: membersByOrganizationId(first: {members}, {_ORDER})"
            f" {{ {_PERSON} }} {peers_below}"
        )
    organizations = sum(5**level for level in range(levels))
    return _at_organization(ours, peers, organizations * (members + 1))


def _at_organization(ours: str, peers: str, records: int) -> Query:
    return Query(
        f"query($id: ID!) {{ organization(id: $id) {{ {ours} }} }}",
        f"query($id: BigInt!) {{ organization: organizationById(id: $id) {{ {peers} }} }}",
        records,
    )


def _page(count: str) -> Query:
    return _at_organization(
        f"members(first: 50, within: SUBTREE) {{ {count} {_PERSON} }}",
        f"members: subtreeMembers(first: 50, {_ORDER}) {{ {count} {_PERSON} }}",
        50,
    )


COMPARED = {
    "small": _tree(1, 5),
    "medium": _tree(3, 10),
    "large": _tree(4, 20),
    "page and count": _page("totalCount"),
    "search": Query(
        f"query($text: String!)"
        f" {{ members(first: 20, filter: {{search: $text}}) {{ {_PERSON} }} }}",
        f"query($text: String!)"
        f" {{ members: searchMembers(search: $text, first: 20) {{ {_PERSON} }} }}",
    ),
}
AT_TEN_TIMES = {"small": COMPARED["small"], "medium": COMPARED["medium"], "page": _page("")}
OURS_ONLY = {
    "check": Query(
        """query($id: ID!) {
          check(inputs: [{permission: "projects.edit", organizationId: $id}]) { allowed reason }
        }"""
    ),
    # `%d` becomes a number of its own in each request.
    "invitationCreate": Query(
        """mutation($id: ID!, $email: String!) {
          invitationCreate(input: {email: $email, organizationId: $id, sendEmail: false}) {
            invitation { id } userErrors { code }
          }
        }"""
    ),
}
SEARCH_TEXT = "Tovgar"


def comparable(value: Any) -> Any:
    """An answer without what servers spell differently: ids, and a level's name or number."""
    if isinstance(value, dict):
        return {key: comparable(item) for key, item in value.items() if key not in ("id", "level")}
    return [comparable(item) for item in value] if isinstance(value, list) else value


def count_records(value: Any) -> int:
    if isinstance(value, dict):
        return ("id" in value) + sum(map(count_records, value.values()))
    return sum(map(count_records, value)) if isinstance(value, list) else 0
