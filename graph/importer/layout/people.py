"""Picks the columns of a list of people."""

from graph.importer.layout import vocabulary as v
from graph.importer.layout.headers import level_rank
from graph.importer.layout.layout import (
    PARENT_FIELDS,
    PERSONAL_FIELDS,
    Found,
    Layout,
    Level,
    Shape,
    drop,
    in_rank_order,
    numbered_levels,
)
from graph.importer.layout.vocabulary import squash
from graph.importer.options import Options
from graph.importer.report import Unreadable

_PLACE_FIELDS = ("organization", "organization_code", "path")


def holds_people(header: list[str], people: Found, tree: Found, chosen: frozenset[str]) -> bool:
    """Whether the rows are people. Beside a parent column, an address may be an office's."""
    if chosen.intersection(PERSONAL_FIELDS) or "first_name" in people or "last_name" in people:
        return True
    if chosen.intersection(PARENT_FIELDS) and chosen & {"code", "id"}:
        return False
    parents = {each.column for name in PARENT_FIELDS for each in tree.get(name, ())}
    has_facts = any(squash(title) in v.PERSONAL_FACTS for title in header)
    if not parents or (has_facts and "code" not in tree and not _has_parent_unit(tree)):
        return True
    has_code = "code" in tree or "id" in tree
    if not parents - {each.column for each in people.get("manager", ())}:
        # If only units have an id and a name, "reports to" links units rather than people.
        return bool(people.keys() & {"name", "key", "role"}) or not (has_code and "name" in tree)
    names = [squash(header[each.column]) for each in people.get("name", ())]
    if any(name not in (*v.NAME, "displayname") for name in names):
        return True
    if names and "organization" in people and has_code:
        raise Unreadable(
            "The rows could be people or organizations. For people use --column email=HEADER; "
            "for organizations leave the addresses out with --column email=."
        )
    return bool(names) and "organization" in people


def lists_employees(header: list[str], tree: Found) -> bool:
    """Whether only an "Employee ID", or a name beside a "Job title", tells the rows apart."""
    if "code" in tree or "id" in tree or _has_parent_unit(tree):
        return False
    titles = {squash(title) for title in header}
    if not titles.isdisjoint(v.NAME) and not titles.isdisjoint(v.PERSONAL_FACTS):
        return True
    aspects = ("id", "key", "code", "name")
    return any(f"{noun}{aspect}" in titles for noun in v.STAFF for aspect in aspects)


def _has_parent_unit(tree: Found) -> bool:
    """A bare "Parent" may be a person, but a "Parent department" cannot be."""
    return any(one.meaning.unit is not None for name in PARENT_FIELDS for one in tree.get(name, ()))


def people_layout(
    header: list[str],
    people: Found,
    tree: Found,
    levels: list[Level],
    chosen: frozenset[str],
    options: Options,
) -> Layout:
    _pair_name_halves(header, people, "first_name", "last_name", v.NAME_OR_FIRST_NAME)
    _pair_name_halves(header, people, "last_name", "first_name", v.NAME_OR_LAST_NAME)
    if "last_name" in people and "name" in people:
        # Beside the halves of a name, a bare "Employee" or "User" is a number or a login.
        people["name"] = [
            one for one in people["name"] if squash(header[one.column]) not in v.PERSON
        ]
    if levels or chosen.intersection(_PLACE_FIELDS):
        drop(people, _PLACE_FIELDS, keep=chosen)
    elif "path" not in people:
        levels = numbered_levels(header)
        ranked = {
            column: rank for column, title in enumerate(header) if (rank := level_rank(title))
        }
        place = people["organization"][0].column if "organization" in people else None
        if not levels and "organization_code" not in people and place in (None, *ranked):
            levels = in_rank_order(ranked)
    if levels or "path" in people:
        drop(people, ("organization",), keep=chosen)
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
