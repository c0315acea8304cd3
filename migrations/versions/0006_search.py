"""Search members by any part of a name or address, and plan every statement for a big tenant."""

from alembic import op

revision = "0006"
down_revision = "0005"

# Row-level security keeps LIKE from using an index, so this runs as the tables' owner and holds
# the wall itself. It gives only ids; the rows are then read behind the policies as usual.
_MEMBERS_MATCHING = """
CREATE FUNCTION first_members_matching(
  tenant bigint, sorted_places bigint[], name_like text, email_like text, most integer
) RETURNS bigint[] LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan AS $$
BEGIN
  IF tenant = ANY (nullif(current_setting('tenantry.tenants', true), '')::bigint[])
    OR nullif(current_setting('tenantry.product', true), '')::bigint IN (-1, tenant >> 44)
  THEN RETURN ARRAY(
    SELECT id FROM {schema}.members
    WHERE tenant_id = tenant AND status = 'ACTIVE'
      AND CASE WHEN sorted_places IS NULL THEN true
        WHEN cardinality(sorted_places) <= 400 THEN organization_id = ANY (sorted_places)
        ELSE sorted_places[width_bucket(organization_id, sorted_places)] = organization_id END
      AND (name_key LIKE name_like OR email LIKE email_like)
    -- The planner cannot tell how few rows a middling scope leaves, and would read on by name.
    ORDER BY CASE WHEN cardinality(sorted_places) BETWEEN 401 AND 5000 THEN name_key || ''
      ELSE name_key END, id
    LIMIT most
  );
  END IF;
  RETURN '{{}}';
END $$
"""


def upgrade() -> None:
    op.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    op.create_index(
        "members_by_text",
        "members",
        ["name_key", "email"],
        postgresql_using="gin",
        postgresql_ops={"name_key": "gin_trgm_ops", "email": "gin_trgm_ops"},
    )
    schema = op.get_bind().exec_driver_sql("SELECT quote_ident(current_schema())").scalar()
    op.execute(_MEMBERS_MATCHING.format(schema=schema))
    op.execute("REVOKE ALL ON FUNCTION first_members_matching FROM PUBLIC")
    # Among many small tenants the average one has few rows, and a plan that scans all of a tenant
    # looks cheap. A plan made for a big tenant is good for a small one too.
    for table in ("organizations", "members"):
        op.execute(f"ALTER TABLE {table} ALTER tenant_id SET (n_distinct = 10)")
