"""Picks the columns of a list of people."""

from graph.importer import vocabulary as v
from graph.importer.headers import (
    ladder_rank,
)
from graph.importer.layout import (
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
from graph.importer.options import Options
from graph.importer.report import Unreadable
from graph.importer.vocabulary import squash

_PLACE_FIELDS = ("organization", "organization_code", "path")


def holds_people(header: list[str], people: Found, tree: Found, chosen: frozenset[str]) -> bool:
    """Beside a parent column an address is an office's mailbox, unless more speaks of people."""
    parents = {each.column for name in PARENT_FIELDS for each in tree.get(name, ())}
    if not parents - {each.column for each in people.get("manager", ())}:
        return True
    if chosen.intersection(PERSONAL_FIELDS) or "first_name" in people or "last_name" in people:
        return True
    has_code = "code" in tree or "id" in tree
    names = [squash(header[each.column]) for each in people.get("name", ())]
    if any(name not in (*v.NAME, "displayname") for name in names):
        return True
    if names and "organization" in people and has_code:
        raise Unreadable(
            "The rows could be people or organizations. For people use --column email=HEADER; "
            "for organizations leave the addresses out with --column email=."
        )
    return bool(names) and "organization" in people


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
        ladder = {
            column: rank for column, title in enumerate(header) if (rank := ladder_rank(title))
        }
        place = people["organization"][0].column if "organization" in people else None
        if not levels and "organization_code" not in people and place in (None, *ladder):
            levels = in_rank_order(ladder)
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
