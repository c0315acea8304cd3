"""What row-level security lets a statement touch."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_ALL_PRODUCTS = -1


class Wall(NamedTuple):
    tenant_ids: frozenset[int] = frozenset()
    product_id: int | None = None

    @classmethod
    def around(cls, *tenant_ids: int) -> "Wall":
        return cls(frozenset(tenant_ids))

    @classmethod
    def around_product(cls, product_id: int | None) -> "Wall":
        """All tenants of one product, or with None of every product."""
        return cls(product_id=_ALL_PRODUCTS if product_id is None else product_id)

    def plus(self, tenant_ids: Iterable[int]) -> "Wall":
        if self.product_id == _ALL_PRODUCTS:
            return self
        return self._replace(tenant_ids=self.tenant_ids.union(tenant_ids))

    def sql(self) -> str:
        return _settings_sql(*self)


@lru_cache(maxsize=64)
def _settings_sql(tenant_ids: frozenset[int], product_id: int | None) -> str:
    # SET takes no parameters; the `d` format lets nothing but integers through.
    tenants = ",".join(f"{tenant_id:d}" for tenant_id in tenant_ids)
    product = "" if product_id is None else f"{product_id:d}"
    return f"SET LOCAL tenantry.tenants='{{{tenants}}}';SET LOCAL tenantry.product='{product}'"


CLOSED = Wall()
