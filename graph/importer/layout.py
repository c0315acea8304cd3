"""Recognizes a table's shape from its header."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from graph.importer import vocabulary as v
from graph.importer.headers import (
    ORGANIZATION_HEADERS,
    PEOPLE_HEADERS,
    Grammar,
    Meaning,
    ladder_rank,
    level_word,
    meaning,
    numbered_level,
    with_plain_noun,
)
from graph.importer.options import Options
from graph.importer.report import Unreadable, listing, quote
from graph.importer.vocabulary import squash
from graph.text import fold

FIELDS = tuple(dict.fromkeys([*ORGANIZATION_HEADERS, *PEOPLE_HEADERS]))
PARENT_FIELDS = ("parent_code", "parent_id", "parent", "parent_name", "parent_path")
_PLACE_FIELDS = ("organization", "organization_code", "path")
_PERSONAL_FIELDS = ("email", "first_name", "last_name", "organization", "manager", "role")
_MIXED_HEADERS = {"kind", "code", "parentcode", "email", "organizationcode"}
_SAME_FIELD = {"key": "id", "level": "org_level", "status": "active", "code": "key", "id": "key"}


class Shape(StrEnum):
    ORGANIZATIONS = "organizations"
    PEOPLE = "people"
    BOTH = "organizations and people"


class Candidate(NamedTuple):
    meaning: Meaning
    column: int


class Level(NamedTuple):
    name: int | None
    code: int | None = None


@dataclass
class Layout:
    shape: Shape
    candidates: dict[str, list[Candidate]]
    """For each field the columns that could hold it, the best first."""
    levels: list[Level] = field(default_factory=list)
    named: frozenset[str] = frozenset()
    """The fields that an option settled."""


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
    if "email" in people and _holds_people(header, people, tree, chosen):
        return _people_layout(free, people, tree, levels, chosen, options)
    if "first_name" in people or "last_name" in people or chosen.intersection(_PERSONAL_FIELDS):
        raise Unreadable(
            "The rows look like people, but no column holds their e-mail addresses. "
            "Name it with --column email=HEADER."
        )
    return _tree_layout(free, people, tree, levels, chosen)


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


def describe_header(header: list[str]) -> str:
    return f"The header has {listing([quote(title) for title in header if title], 20)}."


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


Found = dict[str, list[Candidate]]


def _drop(found: Found, names: tuple[str, ...], keep: frozenset[str] = frozenset()) -> None:
    for name in set(names) - keep:
        found.pop(name, None)


def _holds_people(header: list[str], people: Found, tree: Found, chosen: frozenset[str]) -> bool:
    """Beside a parent column an address is an office's mailbox, unless more speaks of people."""
    parents = {each.column for name in PARENT_FIELDS for each in tree.get(name, ())}
    if not parents - {each.column for each in people.get("manager", ())}:
        return True
    if chosen.intersection(_PERSONAL_FIELDS) or "first_name" in people or "last_name" in people:
        return True
    has_code = "code" in tree or "id" in tree
    names = [squash(header[each.column]) for each in people.get("name", ())]
    personal_name = any(name not in (*v.NAME, "displayname") for name in names)
    return personal_name or bool(names and "organization" in people and not has_code)


def _people_layout(
    header: list[str],
    people: Found,
    tree: Found,
    levels: list[Level],
    chosen: frozenset[str],
    options: Options,
) -> Layout:
    _pair_name_halves(header, people, "first_name", "last_name", v.NAME_OR_FIRST_NAME)
    _pair_name_halves(header, people, "last_name", "first_name", v.NAME_OR_LAST_NAME)
    if levels or chosen.intersection(_PLACE_FIELDS):
        _drop(people, _PLACE_FIELDS, keep=chosen)
    elif "path" not in people:
        levels = _numbered_levels(header)
        ladder = {
            column: rank for column, title in enumerate(header) if (rank := ladder_rank(title))
        }
        place = people["organization"][0].column if "organization" in people else None
        if not levels and "organization_code" not in people and place in ladder:
            levels = _in_rank_order(ladder)
    if levels or "path" in people:
        _drop(people, ("organization",), keep=chosen)
    elif options.create_organizations:
        people |= {name: tree[name] for name in PARENT_FIELDS[:-1] if name in tree}
    return Layout(Shape.PEOPLE, people, levels, chosen)


def _pair_name_halves(
    header: list[str], people: Found, half: str, other: str, spellings: tuple[str, ...]
) -> None:
    """Beside "Vorname" or "Prénom", "Name" and "Nom" are the family name."""
    if other in people and half not in people:
        found = [one for one in people.get("name", ()) if squash(header[one.column]) in spellings]
        if found:
            people[half] = found
            people["name"] = [one for one in people["name"] if one not in found]


def _numbered_levels(header: list[str]) -> list[Level]:
    found: dict[tuple[int, bool], int] = {}
    for column, title in enumerate(header):
        if level := numbered_level(title):
            if level in found:
                raise Unreadable(
                    f"{quote(header[found[level]])} and {quote(title)} are both level {level[0]}. "
                    "Name the levels with --levels A,B,C."
                )
            found[level] = column
    numbers = sorted({number for number, _ in found})
    return [Level(found.get((number, False)), found.get((number, True))) for number in numbers]


def _in_rank_order(ladder: dict[int, int]) -> list[Level]:
    """Columns such as Division, Department, Team, if they stand in that order or its reverse."""
    ranks = list(ladder.values())
    falling = len(ranks) > 2 and ranks == sorted(set(ranks), reverse=True)
    if len(ranks) > 1 and (falling or ranks == sorted(set(ranks))):
        return [Level(column) for column in sorted(ladder, key=ladder.__getitem__)]
    return []


def _tree_layout(
    header: list[str], people: Found, tree: Found, levels: list[Level], chosen: frozenset[str]
) -> Layout:
    if levels or "path" in chosen or chosen.intersection(PARENT_FIELDS):
        _drop(tree, (*PARENT_FIELDS, "path"), keep=chosen)
    has_identity = any(name in tree for name in ("code", "id", "name"))
    if not levels and has_identity and any(name in tree for name in PARENT_FIELDS):
        _drop(tree, ("path",), keep=chosen)
        return Layout(Shape.ORGANIZATIONS, tree, [], chosen)
    _drop(tree, PARENT_FIELDS)
    # Here a bare "Department" is a level, or not about the row at all.
    names = [
        one
        for one in tree.get("name", ())
        if squash(header[one.column]) not in (*v.ORGANIZATION, *v.COMPANY, "title")
    ]
    if not levels and "path" not in tree:
        levels = _numbered_levels(header)
        if not levels and all(ladder_rank(header[one.column]) is not None for one in names):
            levels = _named_levels(header)
    if levels or "path" in tree:
        level_columns = {level.name for level in levels}
        tree["name"] = [one for one in names if one.column not in level_columns]
        return Layout(Shape.ORGANIZATIONS, tree, levels, chosen)
    is_list = "name" in tree and ("code" in tree or "id" in tree)
    name_column = tree["name"][0].column if "name" in tree else None
    personal = [
        one
        for name in ("organization", "manager", "role")
        for one in people.get(name, ())
        if one.column != name_column
    ]
    if chosen & {"code", "id", "name"} or (is_list and not personal):
        return Layout(Shape.ORGANIZATIONS, tree, [], chosen)
    raise Unreadable(
        "No header shows a known shape: organizations with a parent, a path or one column for "
        "each level, or people with an e-mail address. "
        f"{describe_header(header)} Name the columns with --column FIELD=HEADER or --levels A,B,C."
    )


def _named_levels(header: list[str]) -> list[Level]:
    ranks = {column: ladder_rank(title) for column, title in enumerate(header)}
    ladder = {column: rank for column, rank in ranks.items() if rank is not None}
    possible = [
        title
        for column, title in enumerate(header)
        if column in ladder or level_word(title) in v.UNRANKED_LEVELS
    ]
    levels = _in_rank_order(ladder)
    if len(possible) > max(len(levels), 1):
        raise Unreadable(
            f"The columns {listing([quote(title) for title in possible], 20)} look like levels, "
            "but their order is unclear. Name them from the top down with --levels A,B,C."
        )
    return levels
