"""Reads a document, checking each limit before the step that it protects."""

from dataclasses import dataclass

from graphql import (
    DocumentNode,
    FragmentDefinitionNode,
    GraphQLError,
    GraphQLSchema,
    Lexer,
    OperationDefinitionNode,
    Source,
    Token,
    TokenKind,
    specified_rules,
    validate,
)
from graphql.language.parser import Parser
from graphql.validation import MaxIntrospectionDepthRule
from graphql.validation.validate import ValidationAbortedError
from strawberry.schema.validation_rules.maybe_null import MaybeNullValidationRule
from strawberry.schema.validation_rules.one_of import OneOfInputValidationRule

from graph.engine.limits import LimitExceeded, Limits
from graph.engine.locations import IndexedSource
from graph.engine.results import RequestError
from graph.engine.survey import Survey, too_deep

_LONG_DOCUMENT = 20_000  # characters
_NESTING = {
    TokenKind.BRACE_L: 1,
    TokenKind.BRACKET_L: 1,
    TokenKind.BRACE_R: -1,
    TokenKind.BRACKET_R: -1,
}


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
        lexer = _LimitedLexer(IndexedSource(query), limits)
        node = _parse(lexer)
        survey = Survey(node, limits)
        _validate(schema, node, is_long=len(query) > _LONG_DOCUMENT)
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
            raise too_deep(self.limits)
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


def _validate(schema: GraphQLSchema, document: DocumentNode, is_long: bool) -> None:
    # Each error costs time in proportion to the document, to locate it and to suggest a name.
    errors = validate(schema, document, _RULES, 1 if is_long else 100, hide_suggestions=is_long)
    if errors:
        if isinstance(errors[0], ValidationAbortedError):
            raise LimitExceeded("The document exceeds the complexity limit of validation.")
        exceeded = next((e for e in errors if isinstance(e, LimitExceeded)), None)
        raise RequestError([exceeded] if exceeded else errors)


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
