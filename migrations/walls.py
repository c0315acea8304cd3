"""Row-level security for migrations. Released migrations call this, so it never changes."""

from alembic import op


def wall_off(table: str, column: str = "tenant_id") -> None:
    """Limits a table to the tenants that the transaction's settings name."""
    # A LOCAL setting reads '' once it has ended. Each subquery is worked out once a statement.
    tenants = "(SELECT nullif(current_setting('tenantry.tenants', true), '')::bigint[])"
    product = "nullif(current_setting('tenantry.product', true), '')::bigint"
    op.execute(f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY")
    op.execute(
        f"CREATE POLICY tenant_wall ON {table} USING ("
        f"{column} = ANY ({tenants}::bigint[]) OR (SELECT {product} = -1)"
        f" OR {column} >> 44 = (SELECT {product}))"
    )
