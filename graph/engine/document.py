"""Reads a document, checking each limit before the step that it protects."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

from graphql import (
    DocumentNode,
    ExecutableDefinitionNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLError,
    GraphQLSchema,
    InlineFragmentNode,
    Lexer,
    OperationDefinitionNode,
    SelectionSetNode,
    Source,
    Token,
    TokenKind,
    VariableNode,
    specified_rules,
    validate,
)
from graphql.language.parser import Parser
from graphql.validation import MaxIntrospectionDepthRule
from strawberry.schema.validation_rules.maybe_null import MaybeNullValidationRule
from strawberry.schema.validation_rules.one_of import OneOfInputValidationRule

from graph.engine.limits import LimitExceeded, Limits
from graph.engine.results import RequestError

_NESTING = {
    TokenKind.BRACE_L: 1,
    TokenKind.BRACKET_L: 1,
    TokenKind.BRACE_R: -1,
    TokenKind.BRACKET_R: -1,
}

# A selection set, its depth, and the named fragments that led to it.
_Visit = tuple[SelectionSetNode, int, tuple[str, ...]]


@dataclass(frozen=True, slots=True)
class Document:
    """A valid document within the limits, and the operation chosen from it."""

    node: DocumentNode
    operation: OperationDefinitionNode
    fragments: dict[str, FragmentDefinitionNode]
    root_fields: frozenset[str]
    conditions: tuple[str, ...]  # the variables that @skip and @include read
    characters: int
    tokens: int
    fields: int


def read_document(
    schema: GraphQLSchema, query: str, operation_name: str | None, limits: Limits
) -> Document:
    try:
        lexer = _LimitedLexer(Source(query), limits)
        node = _parse(lexer)
        survey = _Survey(node, limits)
        if errors := validate(schema, node, _RULES):
            exceeded = next((e for e in errors if isinstance(e, LimitExceeded)), None)
            raise RequestError([exceeded] if exceeded else errors)
        operation = _choose_operation(node, operation_name)
    except GraphQLError as error:
        raise RequestError([error]) from None
    return Document(
        node=node,
        operation=operation,
        fragments=survey.fragments,
        root_fields=survey.root_fields[id(operation)],
        conditions=tuple(survey.conditions),
        characters=len(query),
        tokens=lexer.tokens,
        fields=survey.fields,
    )


def _too_deep(limits: Limits) -> LimitExceeded:
    return LimitExceeded(f"The document exceeds the depth limit of {limits.depth:,} levels.")


class _LimitedLexer(Lexer):
    """Stops the parser, which recurses, at the first token past a limit."""

    def __init__(self, source: Source, limits: Limits) -> None:
        super().__init__(source)
        self.limits = limits
        self.tokens = 0
        self.depth = 0

    def read_next_token(self, start: int) -> Token:
        token = super().read_next_token(start)
        self.tokens += token.kind is not TokenKind.EOF
        self.depth += _NESTING.get(token.kind, 0)
        if self.tokens > self.limits.tokens:
            raise LimitExceeded(f"The document exceeds the limit of {self.limits.tokens:,} tokens.")
        if self.depth > self.limits.depth:
            raise _too_deep(self.limits)
        return token


def _parse(lexer: _LimitedLexer) -> DocumentNode:
    token: Token | None = lexer.token
    try:
        return Parser(lexer.source, lexer=lexer, allow_empty_selection_sets=False).parse_document()
    except RecursionError:
        raise LimitExceeded("The document exceeds the depth limit of the parser.") from None
    finally:
        # Tokens link both ways. Unlinked, they are freed without waiting for the collector.
        while token:
            following = token.next
            token.prev = token.next = None
            token = following


class _Survey:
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
                raise _too_deep(self._limits)
            for node in selection_set.selections:
                for directive in node.directives or ():
                    for argument in directive.arguments or ():
                        if isinstance(argument.value, VariableNode):
                            self.conditions.add(argument.value.name.value)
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


class _IntrospectionLimit(MaxIntrospectionDepthRule):
    def report_error(self, error: GraphQLError) -> None:
        super().report_error(
            LimitExceeded("The document exceeds the introspection depth limit of 2 nested lists.")
        )


_RULES = (
    *(_IntrospectionLimit if r is MaxIntrospectionDepthRule else r for r in specified_rules),
    MaybeNullValidationRule,
    OneOfInputValidationRule,
)


def _choose_operation(document: DocumentNode, name: str | None) -> OperationDefinitionNode:
    operations = [d for d in document.definitions if isinstance(d, OperationDefinitionNode)]
    if name is None:
        if len(operations) == 1:
            return operations[0]
        raise GraphQLError("Must provide operation name if query contains multiple operations.")
    for operation in operations:
        if operation.name and operation.name.value == name:
            return operation
    raise GraphQLError(f"Unknown operation named '{name}'.")
