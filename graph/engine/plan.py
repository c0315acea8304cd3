"""The part of execution that depends on the document alone, worked out once and kept."""

from collections.abc import Callable
from itertools import repeat
from typing import Any

from graphql import (
    FieldNode,
    GraphQLError,
    GraphQLField,
    GraphQLList,
    GraphQLNonNull,
    GraphQLObjectType,
    GraphQLSchema,
    is_leaf_type,
)
from graphql.execution.collect_fields import (
    FieldDetails,
    FragmentDetails,
    GroupedFieldSet,
    collect_fields,
    collect_subfields,
)
from graphql.execution.values import VariableValues
from graphql.pyutils import Path

from graph.engine.document import Document
from graph.engine.hints import PlannedNodes
from graph.engine.inputs import Arguments
from graph.engine.limits import VALUE_SIZE
from graph.engine.plain import MAX_KEYS, Build, Plain, plain_field, row_builder
from graph.engine.resolvers import Resolver

FindResolver = Callable[[GraphQLObjectType, str], Resolver]


class Step:
    """One key of the response, on one object type."""

    __slots__ = (
        "arguments",
        "children",
        "field",
        "is_dead_end",
        "is_leaf",
        "key",
        "lists",
        "name",
        "named_type",
        "nodes",
        "order",
        "parent_type",
        "path",
        "required",
        "resolver",
    )

    def __init__(
        self,
        parent_type: GraphQLObjectType,
        field: GraphQLField,
        resolver: Resolver,
        nodes: list[FieldNode],
        key: str,
        order: int,
    ) -> None:
        self.parent_type = parent_type
        self.field = field
        self.resolver = resolver
        self.nodes = PlannedNodes(nodes)
        self.key = key
        self.order = order
        self.name = nodes[0].name.value
        self.path = Path(None, key, parent_type.name)
        self.children: dict[GraphQLObjectType, Selection] = {}
        self.arguments = Arguments(field, nodes[0], resolver) if field.args else None
        # Whether null is forbidden: for the field, then for the items of each list within it.
        self.required: list[bool] = []
        type_: Any = field.type
        while True:
            self.required.append(isinstance(type_, GraphQLNonNull))
            if self.required[-1]:
                type_ = type_.of_type
            if not isinstance(type_, GraphQLList):
                break
            type_ = type_.of_type
        self.lists = len(self.required) - 1
        self.named_type: Any = type_
        self.is_leaf = is_leaf_type(type_)
        # None until `Plan.is_dead_end` has been asked.
        self.is_dead_end = None if self.lists and isinstance(type_, GraphQLObjectType) else False

    def as_plain(self) -> Plain | None:
        if self.lists or self.arguments:
            return None
        return plain_field(self.resolver, self.named_type, nullable=not self.required[0])


class Selection:
    """The steps for one object type at one place in the document."""

    __slots__ = ("blank", "build", "size", "steps", "unbuilt")

    def __init__(self, steps: list[Step]) -> None:
        self.steps = steps
        # Copying this fixes the order of the keys, whichever value arrives first.
        self.blank: dict[str, Any] = dict.fromkeys(step.key for step in steps)
        self.size = sum(VALUE_SIZE + len(key) for key in self.blank)
        self.build: Build | None = None
        # The steps that are left once `build` has made the rows.
        self.unbuilt = steps
        if len(steps) <= MAX_KEYS and any(plain := [step.as_plain() for step in steps]):
            self.build = row_builder(list(self.blank), plain)
            self.unbuilt = [step for step, field in zip(steps, plain, strict=True) if not field]

    def rows_for(self, sources: list[Any]) -> tuple[list[dict[str, Any]], int, list[Step]]:
        """The objects' rows, the length of the text in them, and the steps still to take."""
        if self.build:
            try:
                rows, text_size = self.build(sources)
            except Exception:
                pass  # Falls back to one field at a time, which reports the error.
            else:
                return rows, text_size, self.unbuilt
        return list(map(dict.copy, repeat(self.blank, len(sources)))), 0, self.steps


class Plan:
    """An operation's selections under one setting of its @skip and @include variables.

    Selections are made on first use, since most types behind an interface never turn up.
    """

    def __init__(
        self,
        schema: GraphQLSchema,
        document: Document,
        conditions: dict[str, Any],
        find_resolver: FindResolver,
    ) -> None:
        self.schema = schema
        self.document = document
        self._growth = len(conditions) + len(document.fragments)
        self._conditions = VariableValues({}, conditions)
        self._find_resolver = find_resolver
        self._fragments = {name: FragmentDetails(node) for name, node in document.fragments.items()}
        operation = document.operation
        root_type = schema.get_root_type(operation.operation)
        assert root_type, "validation refuses an operation that the schema lacks"
        collected = collect_fields(schema, self._fragments, self._conditions, root_type, operation)
        self.root = self._select(root_type, collected.grouped_field_set)

    def below(self, step: Step, type_: GraphQLObjectType) -> Selection:
        selection = step.children.get(type_)
        if selection is None:
            collected = collect_subfields(
                self.schema,
                self._fragments,
                self._conditions,
                self.document.operation,
                type_,
                [FieldDetails(node, None) for node in step.nodes],
            )
            selection = step.children[type_] = self._select(type_, collected.grouped_field_set)
        return selection

    def is_dead_end(self, step: Step) -> bool:
        """Whether a field returns a list of objects whose selection has only leaf fields."""
        if step.is_dead_end is None:
            try:
                steps = self.below(step, step.named_type).steps
                step.is_dead_end = all(below.is_leaf for below in steps)
            except GraphQLError:  # a null given to @skip or @include, which the field reports
                step.is_dead_end = False
        return step.is_dead_end

    def take_growth(self) -> int:
        """Roughly how many steps were added since this was last asked."""
        growth, self._growth = self._growth, 0
        return growth

    def _select(self, type_: GraphQLObjectType, grouped: GroupedFieldSet) -> Selection:
        steps = []
        for order, (key, details) in enumerate(grouped.items()):
            nodes = [detail.node for detail in details]
            name = nodes[0].name.value
            field = self.schema.get_field(type_, name)
            assert field, "validation refuses unknown fields"
            steps.append(Step(type_, field, self._find_resolver(type_, name), nodes, key, order))
        self._growth += len(steps) + 1
        return Selection(steps)
