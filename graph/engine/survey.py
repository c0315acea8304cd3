"""Measures a document before validation, in order to bound what validation can cost."""

from collections import defaultdict
from collections.abc import Iterator
from math import comb

from graphql import (
    DocumentNode,
    ExecutableDefinitionNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLError,
    InlineFragmentNode,
    SelectionSetNode,
    VariableNode,
)

from graph.engine.limits import LimitExceeded, Limits

# A selection set, its depth, and the named fragments that led to it.
_Visit = tuple[SelectionSetNode, int, tuple[str, ...]]


def too_deep(limits: Limits) -> LimitExceeded:
    return LimitExceeded(f"The document exceeds the depth limit of {limits.depth:,} levels.")


class Survey:
    """Walks the whole document with its fragments spread, and stops at the first limit."""

    def __init__(self, document: DocumentNode, limits: Limits) -> None:
        definitions = [d for d in document.definitions if isinstance(d, ExecutableDefinitionNode)]
        self.fragments = {
            d.name.value: d for d in definitions if isinstance(d, FragmentDefinitionNode)
        }
        self.root_fields: dict[int, frozenset[str]] = {}
        self.conditions: set[str] = set()
        self.fields = 0
        self._limits = limits
        self._spreads = 0
        self._repeats = 0
        self._reached: set[int] = set()
        # Validation also reads the fragments that no operation uses.
        for definition in sorted(definitions, key=lambda d: isinstance(d, FragmentDefinitionNode)):
            if id(definition) not in self._reached:
                self._walk(definition)

    def _walk(self, definition: ExecutableDefinitionNode) -> None:
        stack: list[list[_Visit]] = [[(definition.selection_set, 1, ())]]
        while stack:
            by_key: dict[str, list[FieldNode]] = defaultdict(list)
            below: dict[str, list[_Visit]] = defaultdict(list)
            for field, depth, trail in self._fields_of(stack.pop()):
                key = (field.alias or field.name).value
                by_key[key].append(field)
                if field.selection_set:
                    below[key].append((field.selection_set, depth + 1, trail))
            self._add_repeats(sum(comb(len(fields), 2) for fields in by_key.values()))
            if id(definition) not in self.root_fields:
                self.root_fields[id(definition)] = frozenset(
                    field.name.value for fields in by_key.values() for field in fields
                )
            stack.extend(below.values())

    def _fields_of(self, visits: list[_Visit]) -> Iterator[tuple[FieldNode, int, tuple[str, ...]]]:
        """The fields of selection sets that merge into one object."""
        names: set[str] = set()
        while visits:
            selection_set, depth, trail = visits.pop()
            if depth > self._limits.depth:
                raise too_deep(self._limits)
            for node in selection_set.selections:
                if node.directives and id(node) not in self._reached:
                    self._reached.add(id(node))
                    self.conditions.update(
                        argument.value.name.value
                        for directive in node.directives
                        for argument in directive.arguments or ()
                        if isinstance(argument.value, VariableNode)
                    )
                if isinstance(node, FieldNode):
                    self.fields += 1
                    yield node, depth, trail
                elif isinstance(node, InlineFragmentNode):
                    self._spreads += 1
                    visits.append((node.selection_set, depth + 1, trail))
                elif isinstance(node, FragmentSpreadNode):
                    self._spreads += 1
                    name = node.name.value
                    names.add(name)
                    if name in trail:
                        raise GraphQLError(f"Cannot spread fragment '{name}' within itself.", node)
                    if fragment := self.fragments.get(name):
                        self._reached.add(id(fragment))
                        visits.append((fragment.selection_set, depth + 1, (*trail, name)))
            if max(self.fields, self._spreads) > self._limits.fields:
                raise LimitExceeded(
                    f"The document exceeds the limit of {self._limits.fields:,} fields"
                    " once fragments are spread."
                )
        self._add_repeats(comb(len(names), 2))

    def _add_repeats(self, pairs: int) -> None:
        self._repeats += pairs
        if self._repeats > self._limits.repeats:
            raise LimitExceeded(
                f"The document exceeds the limit of {self._limits.repeats:,} pairs"
                " of repeated fields and fragments."
            )
