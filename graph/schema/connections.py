"""Relay connections. `connection` adds the paging arguments to a resolver that names a list."""

from collections.abc import Callable
from functools import cache
from typing import Any, get_args

import strawberry

from graph.auth.permissions import Guard
from graph.auth.tenant_context import Tenancy
from graph.resolvers.futures import Soon, then
from graph.resolvers.listing import Listed
from graph.resolvers.paging import DEFAULT_PAGE_SIZE, Connection, Window
from graph.schema.declare import Info, attribute, field, parameter, with_arguments
from graph.schema.lookahead import wanted_attributes
from graph.schema.refs import list_of

_PAGING = (
    parameter("first", int | None, f"How many from the start. {DEFAULT_PAGE_SIZE} if left out."),
    parameter("after", str | None, "Start after this cursor."),
    parameter("last", int | None, "How many from the end."),
    parameter("before", str | None, "End before this cursor."),
)


@strawberry.type(description="Where a page stands in its list.")
class PageInfo:
    has_next_page: bool = attribute("Whether rows follow this page.")
    has_previous_page: bool = attribute("Whether rows come before this page.")
    start_cursor: str | None = attribute("The first row's cursor, to give as `before`.")
    end_cursor: str | None = attribute("The last row's cursor, to give as `after`.")


def connection(
    node: Any,
    description: str,
    *guards: type[Guard],
    tenancy: Tenancy | None = None,
    nullable: bool = True,
) -> Callable[[Callable[..., Soon[Listed]]], Any]:
    """`node` is a lazy name, as in `refs`. The resolver takes `info`, and `root` if it has one."""

    def declare(resolver: Callable[..., Soon[Listed]]) -> Any:
        listed = getattr(resolver, "__func__", resolver)

        def resolve(
            *,
            info: Info,
            first: int | None = None,
            after: str | None = None,
            last: int | None = None,
            before: str | None = None,
            **arguments: Any,
        ) -> Soon[Connection]:
            # Every parent of a level has the same selection.
            raw, memo = info._raw_info, info.context.memo
            known = memo.get(id(raw.field_nodes))
            if known is None:
                known = memo[id(raw.field_nodes)] = raw.field_nodes, wanted_attributes(raw)
            window = Window(first, after, last, before, known[1])
            found = listed(info=info, **arguments)
            if isinstance(found, Listed):
                return Connection(info.context, found, window)
            return then(found, lambda loaded: Connection(info.context, loaded, window))

        type_ = _connection_type(node)
        declare_field = field(
            type_ | None if nullable else type_, description, *guards, tenancy=tenancy
        )
        return declare_field(with_arguments(listed, resolve, *_PAGING))

    return declare


@cache
def _connection_type(node_type: Any) -> Any:
    name = get_args(node_type)[0].__forward_arg__

    @strawberry.type(name=f"{name}Edge", description=f"One {name} of a page, with its cursor.")
    class Edge:
        node: node_type = attribute(f"The {name}.")
        cursor: str = attribute("Its place in the list.")

    @strawberry.type(name=f"{name}Connection", description=f"One page of a list of {name}.")
    class Page:
        @field(list_of(node_type), "The page's rows.")
        @staticmethod
        def nodes(root: Connection) -> object:
            return root.nodes()

        @field(list_of(Edge), "The page's rows, each with its cursor.")
        @staticmethod
        def edges(root: Connection) -> object:
            return root.edges()

        @field(PageInfo, "Where the page stands in the list.")
        @staticmethod
        def page_info(root: Connection) -> object:
            return root.page_info()

        @field(int, "How many rows the whole list has.")
        @staticmethod
        def total_count(root: Connection) -> object:
            return root.total_count()

    return Page
