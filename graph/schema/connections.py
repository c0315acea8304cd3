"""Relay connections. `connection` adds the paging arguments to a resolver that names a list."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, get_args

import strawberry

from graph.auth.permissions import Guard
from graph.auth.tenant_context import Tenancy
from graph.engine import for_level, once_per_plan
from graph.resolvers import paging
from graph.resolvers.futures import MaybeFuture, then
from graph.resolvers.listing import BoundListing
from graph.resolvers.paging import DEFAULT_PAGE_SIZE, Connection, PageArguments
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


def _page_arguments(info: Info, arguments: dict[str, Any]) -> PageArguments:
    """Removes the paging arguments from `arguments`, and returns them."""
    take = arguments.pop
    wanted = once_per_plan(wanted_attributes, info._raw_info)
    return PageArguments(
        take("first", None), take("after", None), take("last", None), take("before", None), wanted
    )


def connection(
    node: Any,
    description: str,
    *guards: type[Guard],
    tenancy: Tenancy | None = None,
    nullable: bool = True,
    same_for_all_parents: bool = False,
) -> Callable[[Callable[..., MaybeFuture[BoundListing]]], Any]:
    """Declares a connection field. `node` comes from `refs`, and the resolver returns a listing.

    With `same_for_all_parents` the resolver is called once for a level: the other parents get the
    same listing, under their key (tenant_id, id).
    """

    def declare(resolver: Callable[..., MaybeFuture[BoundListing]]) -> Any:
        listed = getattr(resolver, "__func__", resolver)
        takes_root = "root" in inspect.signature(listed).parameters

        def resolve(root: Any = None, *, info: Info, **arguments: Any) -> MaybeFuture[Connection]:
            context, page = info.context, _page_arguments(info, arguments)
            found = listed(root, info, **arguments) if takes_root else listed(info, **arguments)
            if isinstance(found, BoundListing):
                return Connection(context, found, page)
            return then(found, lambda loaded: Connection(context, loaded, page))

        def resolve_level(roots: list[Any], **arguments: Any) -> list[Connection]:
            first = resolve(roots[0], **arguments)
            assert isinstance(first, Connection)
            return [first, *[first.for_parent((root.tenant_id, root.id)) for root in roots[1:]]]

        if same_for_all_parents:
            for_level(resolve, resolve_level)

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
        def nodes(root: Connection) -> MaybeFuture[paging.Page]:
            return root.nodes()

        @field(list_of(Edge), "The page's rows, each with its cursor.")
        @staticmethod
        def edges(root: Connection) -> MaybeFuture[list[paging.Edge]]:
            return root.edges()

        @field(PageInfo, "Where the page stands in the list.")
        @staticmethod
        def page_info(root: Connection) -> MaybeFuture[paging.PageInfo]:
            return root.page_info()

        @field(int, "How many rows the whole list has.")
        @staticmethod
        def total_count(root: Connection) -> MaybeFuture[int]:
            return root.total_count()

    return Page
