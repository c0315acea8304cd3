"""Give the search better plans for a very wide scope, and for a text too short for trigrams."""

from alembic import op

revision = "0007"
down_revision = "0006"

# Row-level security keeps LIKE from using an index, so this runs as the tables' owner and holds
# the wall itself. It gives only ids; the rows are then read behind the policies as usual.
_MEMBERS_MATCHING = """
CREATE OR REPLACE FUNCTION first_members_matching(
  tenant bigint, sorted_places bigint[], name_like text, email_like text, most integer
) RETURNS bigint[] LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan AS $$
DECLARE
  places integer := cardinality(sorted_places);
  -- Three characters between the two % make a trigram.
  is_short boolean := length(name_like) < 5;
  by_place boolean := places <= CASE WHEN is_short THEN 5000 ELSE 400 END;
BEGIN
  IF tenant = ANY (nullif(current_setting('tenantry.tenants', true), '')::bigint[])
    OR nullif(current_setting('tenantry.product', true), '')::bigint IN (-1, tenant >> 44)
  THEN RETURN ARRAY(
    SELECT id FROM {schema}.members
    WHERE tenant_id = tenant AND status = 'ACTIVE'
      AND CASE WHEN places IS NULL THEN true
        WHEN by_place THEN organization_id = ANY (sorted_places)
        WHEN places <= 5000 OR is_short
          THEN sorted_places[width_bucket(organization_id, sorted_places)] = organization_id
        -- The same test, in a form of which the planner expects half the rows, and not 1 in 200.
        WHEN sorted_places[width_bucket(organization_id, sorted_places)] = organization_id THEN true
        ELSE false END
      AND (name_key LIKE name_like OR email LIKE email_like)
    -- The planner cannot tell how few rows a middling scope leaves, and would read on by name.
    ORDER BY CASE WHEN NOT by_place AND places <= 5000 THEN name_key || '' ELSE name_key END, id
    LIMIT most
  );
  END IF;
  RETURN '{{}}';
END $$
"""


def upgrade() -> None:
    schema = op.get_bind().exec_driver_sql("SELECT quote_ident(current_schema())").scalar()
    op.execute(_MEMBERS_MATCHING.format(schema=schema))
