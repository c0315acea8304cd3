"""Which attributes of its rows a connection's selection will read."""

from collections.abc import Iterable, Iterator
from typing import Any

from graphql import FieldNode, FragmentSpreadNode, GraphQLResolveInfo, get_named_type

from graph.resolvers.paging import CURSOR


def wanted_attributes(info: GraphQLResolveInfo[Any]) -> frozenset[str] | None:
    """None if a field with a resolver or a guard is selected, since it may read any of them."""
    wanted, on_rows = set(), []
    for part in _selected(info.field_nodes, info):
        if part.name.value == "nodes":
            on_rows.append(part)
        elif part.name.value == "edges":
            on_rows += [each for each in _selected([part], info) if each.name.value == "node"]
        if part.name.value in ("edges", "pageInfo"):
            wanted.add(CURSOR)
    connection: Any = get_named_type(info.return_type)
    node_type: Any = get_named_type(connection.fields["nodes"].type)
    for name in {each.name.value for each in _selected(on_rows, info)} - {"__typename"}:
        # A fragment on an interface may name the fields of another type.
        if (field := node_type.fields.get(name)) is None:
            continue
        declared = field.extensions["strawberry-definition"]
        if name != "id" and (declared.base_resolver or declared.permission_classes):
            return None
        wanted.add(declared.python_name)
    return frozenset(wanted)


def _selected(fields: Iterable[FieldNode], info: GraphQLResolveInfo[Any]) -> Iterator[FieldNode]:
    """The fields directly below, fragments spread, whatever @skip says."""
    pending: list[Any] = [field.selection_set for field in fields if field.selection_set]
    spread = set()
    while pending:
        for selection in pending.pop().selections:
            if isinstance(selection, FieldNode):
                yield selection
            elif not isinstance(selection, FragmentSpreadNode):
                pending.append(selection.selection_set)
            elif (name := selection.name.value) not in spread:
                spread.add(name)
                pending.append(info.fragments[name].selection_set)
