"""Row-level security for migrations. Released migrations call this, so it never changes."""

from alembic import op
from sqlalchemy import text


def wall_off(table: str, column: str = "tenant_id") -> None:
    """Limits a table to the tenants that the transaction's settings name."""
    # A subquery is worked out once a statement, not once a row. Citus refuses one in a policy.
    once = "" if _is_on_citus(table) else "SELECT "
    # A LOCAL setting reads '' once it has ended.
    tenants = f"({once}nullif(current_setting('tenantry.tenants', true), '')::bigint[])"
    product = "nullif(current_setting('tenantry.product', true), '')::bigint"
    op.execute(f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY")
    op.execute(
        f"CREATE POLICY tenant_wall ON {table} USING ("
        f"{column} = ANY ({tenants}::bigint[]) OR ({once}{product} = -1)"
        f" OR {column} >> 44 = ({once}{product}))"
    )


def _is_on_citus(table: str) -> bool:
    questions = (
        "SELECT to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL",
        f"SELECT true FROM pg_dist_partition WHERE logicalrelid = '{table}'::regclass",
    )
    return all(op.get_bind().scalar(text(question)) for question in questions)
