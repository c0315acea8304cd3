"""What a transaction does differently once the tenant tables are sharded by Citus."""

from typing import Any

from sqlalchemy import ClauseElement, Insert, null

HAS_CITUS = "SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')"
# Can be asked only where the answer above is yes.
HAS_SHARDS = (
    "SELECT EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = to_regclass('members'))"
)

# One connection to each worker: one snapshot there, and reference tables can be written after a
# read across shards. From the last setting on, each SET LOCAL reaches the workers. Citus sends them
# the whole string that held it, so none may share a string with another kind of statement.
SETTINGS = (
    "SET LOCAL citus.multi_shard_modify_mode='sequential';"
    "SET LOCAL citus.propagate_set_commands='local'"
)


async def has_shards(connection: Any) -> bool:
    return bool(await connection.fetchval(HAS_CITUS) and await connection.fetchval(HAS_SHARDS))


def without_copy(query: ClauseElement) -> ClauseElement:
    """Unless INSERT ... SELECT returns rows, Citus makes it a COPY, which the policies refuse."""
    if isinstance(query, Insert) and query.select is not None and not query.exported_columns:
        return query.returning(null())
    return query
