"""A viewer's scopes in all their tenants, and the SQL condition that keeps a query within them."""

from collections.abc import Collection, Mapping, Sized
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Grouping, and_, any_, false, func, or_, select

from db.connection.codecs import SortedIds
from db.statement import IdArray, param
from db.tables.directory import tenants
from graph.auth.access.scope import Subtree

# Up to this many organizations, looking each up in the index is the quickest plan.
_FEW_ORGANIZATIONS = 400
_deleted = tenants.alias("deleted")


class Reach:
    """`whole` holds whole tenants, and `parts` a subtree for each other tenant.

    Staff have `span` instead: the range of tenant ids of their product, or of all products.
    """

    __slots__ = ("parts", "span", "whole")

    def __init__(
        self,
        whole: Collection[int] = (),
        parts: Mapping[int, Subtree] | None = None,
        span: tuple[int, int] | None = None,
    ) -> None:
        self.whole = frozenset(whole)
        self.parts = parts or {}
        self.span = span

    def __bool__(self) -> bool:
        return bool(self.whole or self.parts or self.span)

    def covers(self, tenant_id: int, organization_id: int | None) -> bool:
        if tenant_id in self.whole:
            return True
        if self.span:
            return self.span[0] <= tenant_id <= self.span[1]
        part = self.parts.get(tenant_id)
        return part is not None and part.covers(organization_id)

    def touches(self, tenant_id: int) -> bool:
        return tenant_id in self.parts or self.covers(tenant_id, None)

    def widened(self) -> "Reach":
        """The same tenants, each as a whole. For rows that belong to no organization."""
        return Reach(self.whole.union(self.parts), span=self.span) if self.parts else self

    def filter(
        self, tenant_ids: Collection[int] | None = None, *, by_place: bool = True
    ) -> "tuple[ReachShape, dict[str, Any]]":
        """The shape and the parameters of the SQL condition, for the given tenants or for all.

        Without `by_place` a subtree counts as its whole tenant. That is for a statement that starts
        from organizations which `covers` has allowed, and only goes down from them.
        """
        if self.span and tenant_ids is None:
            values: dict[str, Any] = {"reach_from": self.span[0], "reach_to": self.span[1]}
            return ReachShape(staff=True, span=True), values
        asked = (*self.whole, *self.parts) if tenant_ids is None else tenant_ids
        reached = [tenant_id for tenant_id in asked if self.touches(tenant_id)]
        if len(reached) == 1 and not (by_place and reached[0] in self.parts):
            return _ONE_TENANT[self.span is not None], {"reach_tenant": reached[0]}
        parts = [self.parts[t] for t in reached if t in self.parts] if by_place else []
        places: Sized = ()
        if len(parts) == 1:
            places = parts[0].forest.sorted_subtree(parts[0].top_id)
        elif parts:
            places = SortedIds(node for part in parts for node in part.ids)
        values = {"reach_tenants": reached, "reach_places": places}
        if len(reached) == 1:
            values["reach_tenant"] = reached[0]
        elif parts:
            values["reach_whole"] = [t for t in reached if t not in self.parts]
        shape = ReachShape(
            staff=self.span is not None,
            one_tenant=len(reached) == 1,
            places=bool(parts),
            many_places=is_many(places),
        )
        return shape, values


class ReachShape(NamedTuple):
    """All that the SQL of a reach depends on, so that statements can be compiled once."""

    staff: bool = False
    span: bool = False
    one_tenant: bool = False
    places: bool = False
    many_places: bool = False

    def sql(
        self, tenant: ColumnElement[int], place: ColumnElement[int] | None
    ) -> ColumnElement[bool]:
        clauses = [self._in_tenants(tenant)]
        if self.staff:
            # A member's deleted tenants were left out when the viewer was loaded, but a range of
            # ids still includes them.
            deleted = select(_deleted.c.id).where(_deleted.c.deleted_at.is_not(None))
            clauses.append(tenant.not_in(deleted))
        if self.places:
            in_place = self._in_places(place)
            in_whole = tenant == any_(param("reach_whole", IdArray))
            clauses.append(in_place if self.one_tenant else or_(in_whole, in_place))
        return and_(*clauses)

    def _in_tenants(self, tenant: ColumnElement[int]) -> ColumnElement[bool]:
        if self.span:
            return tenant.between(param("reach_from"), param("reach_to"))
        if self.one_tenant:
            return tenant == param("reach_tenant")
        return tenant == any_(param("reach_tenants", IdArray))

    def _in_places(self, place: ColumnElement[int] | None) -> ColumnElement[bool]:
        if place is None:
            return false()
        return among_sorted(place, "reach_places", many=self.many_places)


_ONE_TENANT = {staff: ReachShape(staff=staff, one_tenant=True) for staff in (False, True)}


def among(column: ColumnElement[int], name: str) -> ColumnElement[bool]:
    """`column` is in the array parameter `name`."""
    ids = param(name, IdArray)
    # IS TRUE makes PostgreSQL hash the list and probe it, and keeps it from planning a join.
    return column.in_(select(func.unnest(ids))).is_(True)


def among_sorted(column: ColumnElement[int], name: str, *, many: bool) -> ColumnElement[bool]:
    """Like `among`, for SortedIds. A long list is binary-searched, which builds no hash table."""
    ids = param(name, IdArray)
    if not many:
        return column == any_(ids)
    return (Grouping(ids)[func.width_bucket(column, ids)] == column).is_(True)


def is_many(organization_ids: Sized) -> bool:
    return len(organization_ids) > _FEW_ORGANIZATIONS
