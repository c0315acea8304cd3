"""Recognizes a table's shape from its header."""

from collections import defaultdict

from graph.importer.layout.headers import (
    ORGANIZATION_HEADERS,
    PEOPLE_HEADERS,
    Grammar,
    Meaning,
    meaning,
    with_plain_noun,
)
from graph.importer.layout.layout import (
    PERSONAL_FIELDS,
    Candidate,
    Layout,
    Level,
    Shape,
    describe_header,
    drop,
)
from graph.importer.layout.organizations import tree_layout
from graph.importer.layout.people import holds_people, lists_employees, people_layout
from graph.importer.layout.vocabulary import squash
from graph.importer.options import Options
from graph.importer.report import Unreadable, quote
from graph.text import fold

FIELDS = tuple(dict.fromkeys([*ORGANIZATION_HEADERS, *PEOPLE_HEADERS]))
_MIXED_HEADERS = {"kind", "code", "parentcode", "email", "organizationcode"}
_SAME_FIELD = {"key": "id", "level": "org_level", "status": "active", "code": "key", "id": "key"}


def recognize(header: list[str], options: Options) -> Layout:
    """Raises `Unreadable` if this row is no header of any shape."""
    named = {name: _find(header, title) for name, title in named_columns(options).items()}
    levels = [Level(_find(header, title)) for title in options.levels if title.strip()]
    taken = {column for name, column in named.items() if name != "path"}
    taken |= {level.name for level in levels}
    free = ["" if column in taken else title for column, title in enumerate(header)]
    people = _candidates(free, PEOPLE_HEADERS, named)
    tree = _candidates(with_plain_noun(free), ORGANIZATION_HEADERS, named)
    chosen = frozenset(name for name, column in named.items() if column is not None)

    if _MIXED_HEADERS.issubset(map(squash, header)):
        exact = {squash(name): name for name in (*FIELDS, "kind")} | {"directgrants": "grants"}
        fields = [(exact.get(squash(title)), column) for column, title in enumerate(header)]
        columns = {name: column for name, column in fields if name} | named
        return Layout(Shape.BOTH, _candidates([], {}, columns))
    if "email" in people and holds_people(header, people, tree, chosen):
        return people_layout(free, people, tree, levels, chosen, options)
    is_personal = "first_name" in people or "last_name" in people or lists_employees(header, tree)
    is_settled = levels or chosen & {"code", "id", "name", "path"}
    if chosen.intersection(PERSONAL_FIELDS) or (is_personal and not is_settled):
        raise Unreadable(
            "The rows look like people, but no column holds their e-mail addresses. "
            "Name it with --column email=HEADER. To take organizations from the file, name their "
            "columns with --column name=HEADER or --levels A,B,C."
        )
    if is_personal and not chosen & {"code", "id"}:
        # These describe the person, and not the unit that the row names.
        drop(tree, ("code", "id", "name", "type", "active", "inactive", "org_level"), keep=chosen)
    return tree_layout(free, people, tree, levels, chosen)


def named_columns(options: Options) -> dict[str, str]:
    by_spelling = {squash(name): name for name in FIELDS}
    for name in options.columns:
        if squash(name) not in by_spelling:
            raise Unreadable(f"{quote(name)} is no field. The fields are {', '.join(FIELDS)}.")
    return {by_spelling[squash(name)]: title for name, title in options.columns.items()}


def _find(header: list[str], title: str) -> int | None:
    if not title.strip():
        return None
    for key in (fold, squash):
        found = [column for column, each in enumerate(header) if each and key(each) == key(title)]
        if len(found) > 1:
            raise Unreadable(f"Several columns are called {quote(title)}. Rename all but one.")
        if found:
            return found[0]
    raise Unreadable(f"No column is called {quote(title)}. {describe_header(header)}")


def _candidates(
    header: list[str], grammar: Grammar, named: dict[str, int | None]
) -> dict[str, list[Candidate]]:
    found = defaultdict(list)
    for column, title in enumerate(header):
        if title and (means := meaning(title, grammar)):
            found[means.field].append(Candidate(means, column))
    for name, chosen in named.items():
        name = name if name in grammar or not grammar else _SAME_FIELD.get(name, name)
        found.pop(name, None)
        if chosen is not None:
            found[name] = [Candidate(Meaning(name, (), None), chosen)]
    return {name: sorted(each, key=lambda one: one.meaning.rank) for name, each in found.items()}
