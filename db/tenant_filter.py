"""What row-level security lets a statement touch."""

from collections.abc import Iterable
from typing import NamedTuple

_ALL_PRODUCTS = -1


class TenantFilter(NamedTuple):
    tenant_ids: frozenset[int] = frozenset()
    product_id: int | None = None

    @classmethod
    def of(cls, *tenant_ids: int) -> "TenantFilter":
        return cls(frozenset(tenant_ids))

    @classmethod
    def of_product(cls, product_id: int | None) -> "TenantFilter":
        """All tenants of one product, or with None of every product."""
        return cls(product_id=_ALL_PRODUCTS if product_id is None else product_id)

    def plus(self, tenant_ids: Iterable[int]) -> "TenantFilter":
        if self.product_id == _ALL_PRODUCTS:
            return self
        return self._replace(tenant_ids=self.tenant_ids.union(tenant_ids))

    def settings(self) -> tuple[str, str]:
        """The values of `tenantry.tenants` and `tenantry.product`."""
        # SET takes no parameters; the `d` format lets nothing but integers through.
        tenants = ",".join(f"{tenant_id:d}" for tenant_id in self.tenant_ids)
        return f"{{{tenants}}}", "" if self.product_id is None else f"{self.product_id:d}"

    def sql(self) -> str:
        if self.product_id == _ALL_PRODUCTS:
            return f"SET LOCAL tenantry.product='{_ALL_PRODUCTS}'"
        return "SET LOCAL tenantry.tenants='{}';SET LOCAL tenantry.product='{}'".format(
            *self.settings()
        )


NO_TENANTS = TenantFilter()
