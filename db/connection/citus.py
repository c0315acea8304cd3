"""What a transaction does differently once the tenant tables are sharded by Citus."""

from typing import Any

from sqlalchemy import ClauseElement, Insert, null

HAS_CITUS = "SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')"
# Valid only where the extension is installed.
HAS_SHARDS = (
    "SELECT EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = to_regclass('members'))"
)

# The first setting uses one connection to each worker: that gives one snapshot there, and lets
# reference tables be written after a read across shards. The second sends each later SET LOCAL to
# the workers. Citus sends the whole query string, so it must hold no other kind of statement.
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
