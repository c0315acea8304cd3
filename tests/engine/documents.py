"""Random valid documents for any schema, and a comparison of two executors' answers."""

import json
import random
from typing import NamedTuple

import graphql as gql
import orjson

# Returned by a `supply` function that has no opinion on a value.
ANY = object()

_SCALARS = {
    "Int": [0, 1, 2, 3, 5],
    "Float": [0.5, -2.0],
    "String": ["", "a", 'quote " and ü'],
    "ID": ["1", "unknown"],
    "Boolean": [True, False],
}


class Request(NamedTuple):
    query: str
    variables: dict


def generate(schema, seed, *, kind="query", supply=None, allow=None, depth=4):
    """One request for a graphql-core schema; the same seed gives the same request.

    `supply(rng, owner, name, type_name)` gives the JSON value of one scalar or enum, or ANY. The
    owner is "Type.field" for an argument and "Input" for an input field. Custom scalars need it.
    `allow("Type.field")` can keep fields out.
    """
    writer = _Writer(schema, random.Random(seed), supply, allow)
    body = writer.selection(schema.get_root_type(gql.OperationType(kind)), depth, root=True)
    header = f"({', '.join(writer.definitions)})" if writer.definitions else ""
    fragments = [f"fragment {name} on {on} {text}" for name, on, _, text in writer.fragments]
    return Request("\n".join([f"{kind} Generated{header} {body}", *fragments]), writer.variables)


class _Writer:
    def __init__(self, schema, rng, supply, allow):
        self.schema = schema
        self.rng = rng
        self.supply = supply or (lambda *_: ANY)
        self.allow = allow or (lambda _: True)
        self.definitions = []
        self.variables = {}
        self.fragments = []
        self.keys = {}
        self.used_arguments = {}

    def chance(self, probability):
        return self.rng.random() < probability

    def selection(self, type_, depth, root=False, nesting=0):
        count = self.rng.randint(1, 3 if root or nesting else 5)
        parts = [
            self.fragment(type_, depth, root, nesting)
            if nesting < 2 and self.chance(0.2 if gql.is_object_type(type_) else 0.6)
            else self.field(type_, depth)
            for _ in range(count)
        ]
        return "{ " + " ".join(parts) + " }"

    def fragment(self, type_, depth, root, nesting):
        on = type_ if root else self.rng.choice(self.overlapping(type_))
        known = [f[0] for f in self.fragments if f[1] is on and f[2] <= depth]
        if known and self.chance(0.4):
            return f"...{self.rng.choice(known)}{self.directives()}"
        body = self.selection(on, depth, root, nesting + 1)
        if self.chance(0.5):
            condition = "" if on is type_ and self.chance(0.5) else f"on {on}"
            return f"... {condition}{self.directives()} {body}"
        name = f"F{len(self.fragments)}"
        self.fragments.append((name, on, depth, body))
        return f"...{name}{self.directives()}"

    def overlapping(self, type_):
        return [
            other
            for other in self.schema.type_map.values()
            if gql.is_composite_type(other) and gql.do_types_overlap(self.schema, type_, other)
        ]

    def field(self, type_, depth):
        if type_ is self.schema.query_type and self.chance(0.05):
            name = self.rng.choice([*self.schema.type_map, "Unknown"])
            head = self.keyed("__type", f'(name: "{name}")', "__Type")
            # Two levels, since deeper introspection may pass its own limit.
            return f"{head} {self.selection(self.schema.type_map['__Type'], 2)}"
        names = [
            name
            for name, field in getattr(type_, "fields", {}).items()
            if self.allow(f"{type_}.{name}")
            and (depth > 0 or gql.is_leaf_type(gql.get_named_type(field.type)))
        ]
        if not names or self.chance(0.05):
            return self.keyed("__typename", "", "String!") + self.directives()
        name = self.rng.choice(names)
        field = type_.fields[name]
        text = self.keyed(name, self.arguments(f"{type_}.{name}", field), field.type)
        text += self.directives()
        inner = gql.get_named_type(field.type)
        return text if gql.is_leaf_type(inner) else f"{text} {self.selection(inner, depth - 1)}"

    def keyed(self, name, arguments, type_):
        """Fields share a response key only if they can merge, so every document is valid."""
        identity = (name, arguments, str(type_), self.chance(0.15))
        if identity not in self.keys:
            plain = name not in self.keys.values() and not identity[-1]
            self.keys[identity] = name if plain else f"k{len(self.keys)}"
        key = self.keys[identity]
        return f"{name}{arguments}" if key == name else f"{key}: {name}{arguments}"

    def directives(self):
        names = [name for name in ("skip", "include") if self.chance(0.1)]
        required = gql.GraphQLNonNull(gql.GraphQLBoolean)
        return "".join(f" @{n}(if: {self.expression('@', 'if', required, 0)})" for n in names)

    def arguments(self, owner, field):
        if owner not in self.used_arguments or self.chance(0.6):
            given = [
                f"{name}: {self.expression(owner, name, argument.type, 2)}"
                for name, argument in field.args.items()
                if gql.is_required_argument(argument) or self.chance(0.5)
            ]
            self.used_arguments[owner] = f"({', '.join(given)})" if given else ""
        return self.used_arguments[owner]

    def expression(self, owner, name, type_, depth):
        """A literal, a variable, or an input object with variables inside."""
        if self.chance(0.4):
            return self.variable(owner, name, type_, depth)
        bare = gql.get_nullable_type(type_)
        if gql.is_input_object_type(bare) and not bare.is_one_of and self.chance(0.5):
            fields = [
                f"{key}: {self.expression(bare.name, key, field.type, depth - 1)}"
                for key, field in self.input_fields(bare, depth)
            ]
            return "{" + ", ".join(fields) + "}"
        return self.literal(owner, name, type_, depth)

    def variable(self, owner, name, type_, depth):
        variable = f"v{len(self.definitions)}"
        default = f" = {self.literal(owner, name, type_, depth)}" if self.chance(0.3) else ""
        declared = gql.get_nullable_type(type_) if default and self.chance(0.5) else type_
        self.definitions.append(f"${variable}: {declared}{default}")
        if (gql.is_non_null_type(type_) and not default) or self.chance(0.6):
            # Now and then a null overrides the default of a variable used where null is refused.
            value_type = declared if self.chance(0.3) else type_
            self.variables[variable] = self.value(owner, name, value_type, depth)
        return f"${variable}"

    def literal(self, owner, name, type_, depth):
        value = self.value(owner, name, type_, depth)
        return gql.print_ast(gql.value_to_literal(value, type_))

    def input_fields(self, type_, depth):
        return [
            (key, field)
            for key, field in type_.fields.items()
            if gql.is_required_input_field(field) or (depth > 0 and self.chance(0.4))
        ]

    def value(self, owner, name, type_, depth):
        if not gql.is_non_null_type(type_) and self.chance(0.1):
            return None
        type_ = gql.get_nullable_type(type_)
        if gql.is_list_type(type_):
            count = self.rng.randint(0, 3)
            return [self.value(owner, name, type_.of_type, depth - 1) for _ in range(count)]
        if gql.is_input_object_type(type_):
            if type_.is_one_of:
                key, field = self.rng.choice(list(type_.fields.items()))
                return {key: self.value(type_.name, key, gql.GraphQLNonNull(field.type), depth - 1)}
            return {
                key: self.value(type_.name, key, field.type, depth - 1)
                for key, field in self.input_fields(type_, depth)
            }
        supplied = ANY if owner == "@" else self.supply(self.rng, owner, name, type_.name)
        if supplied is not ANY:
            return supplied
        is_enum = gql.is_enum_type(type_)
        return self.rng.choice(list(type_.values) if is_enum else _SCALARS[type_.name])


def assert_same_answer(ours, reference, request):
    """Data must match to the order of its keys, and so must errors, with one freedom.

    Inside a place that was nulled, which errors get reported depends on timing. There, both
    answers must only blame the same places.
    """
    for view in (lambda result: orjson.dumps(result.data), _blame):
        assert view(ours) == view(reference), f"{request}\n{view(ours)}\n{view(reference)}"


def describe(error):
    return json.dumps([error.formatted, type(error.original_error).__name__], sort_keys=True)


def _blame(result):
    exact, nulled = [], set()
    for error in result.errors or ():
        value, reached = result.data, []
        for key in error.path or ():
            if value is None:
                break
            value = value[key]
            reached.append(key)
        if result.data is not None and reached == error.path:
            exact.append(describe(error))
        else:
            nulled.add(tuple(reached))
    return sorted(exact), nulled
