"""Distributes the tables over a Citus cluster.

Tenant tables are sharded by `tenant_id` and co-located, so that a tenant is on one worker. The
tables that they refer to become reference tables, on every node. The rest stay on the coordinator.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from alembic.operations import Operations
from alembic.runtime.migration import MigrationContext
from sqlalchemy import Connection, Table, text

from db.connection import citus
from db.tables import all_tables, secured_tables
from migrations.walls import wall_off

_NODES = text("""
    SELECT count(*) FILTER (WHERE groupid = 0), count(*) FILTER (WHERE groupid <> 0)
    FROM pg_dist_node WHERE isactive AND noderole = 'primary'
""")
_IS_REFERENCE_TABLE = text("SELECT logicalrelid::text, repmodel = 't' FROM pg_dist_partition")
_FOREIGN_KEYS = text("""
    SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)
    FROM pg_constraint WHERE contype = 'f'
      AND ARRAY[conrelid, confrelid] && CAST(CAST(:names AS text[]) AS regclass[])::oid[]
""")


class CannotDistribute(Exception):
    """The database is not the coordinator of a Citus cluster."""


def is_distributed(connection: Connection) -> bool:
    return all(connection.scalar(text(sql)) for sql in (citus.HAS_CITUS, citus.HAS_SHARDS))


def require_cluster(connection: Connection) -> None:
    if not connection.scalar(text(citus.HAS_CITUS)):
        raise CannotDistribute(
            "This database has no Citus. Run CREATE EXTENSION citus on every node first."
        )
    coordinators, workers = connection.execute(_NODES).one()
    if not coordinators:
        raise CannotDistribute(
            "Citus does not know its coordinator. Call citus_set_coordinator_host first."
        )
    if not workers:
        raise CannotDistribute("Citus has no workers. Call citus_add_node for each first.")


@contextmanager
def new_tables_allowed(connection: Connection) -> Iterator[None]:
    """Lets a migration create a local table that refers to sharded ones, until it is moved too."""
    setting = "SET LOCAL citus.enable_local_reference_table_foreign_keys"
    connection.exec_driver_sql(f"{setting}=off")
    yield
    connection.exec_driver_sql(f"{setting}=on")


def place_tables(connection: Connection) -> None:
    """Converts each table that should be sharded or a reference table but is not, with its rows."""
    known = {row[0]: row[1] for row in connection.execute(_IS_REFERENCE_TABLE)}
    tables = all_tables().sorted_tables
    copied = _reference_tables(tables)
    to_copy = [t for t in tables if t in copied and not known.get(t.name)]
    new = [table for table in tables if table.name not in known and table not in copied]
    to_shard = sorted(filter(_is_sharded, new), key=lambda table: table.name != "members")
    moving = [*to_copy, *to_shard]
    # Citus starts to manage a local table once it has a foreign key to a reference table.
    names = [table.name for table in (*moving, *(table for table in new if table.foreign_keys))]
    if not names:
        return

    # Citus moves one table at a time, and allows no foreign key between one that has moved and one
    # that has not. It also copies rows with COPY, and refuses the policies' subqueries.
    keys = connection.execute(_FOREIGN_KEYS, {"names": names}).all()
    secured = [table for table in secured_tables() if table in moving]
    run = connection.exec_driver_sql
    for holder, name, _ in keys:
        run(f"ALTER TABLE {holder} DROP CONSTRAINT {name}")
    for table in secured:
        run(f"DROP POLICY IF EXISTS tenant_wall ON {table.name}")
        run(f"ALTER TABLE {table.name} DISABLE ROW LEVEL SECURITY")
    for table in moving:
        _move(connection, table)
    for holder, name, definition in keys:
        run(f"ALTER TABLE {holder} ADD CONSTRAINT {name} {definition}")
    with Operations.context(MigrationContext.configure(connection)):
        for table in secured:
            wall_off(table.name, "tenant_id" if _is_sharded(table) else "id")


def _is_sharded(table: Table) -> bool:
    return "tenant_id" in table.c


def _reference_tables(tables: list[Table]) -> set[Table]:
    """The unsharded tables that the sharded ones refer to, directly or not."""
    found = set(filter(_is_sharded, tables))
    for table in reversed(tables):
        if table in found:
            found.update(key.column.table for key in table.foreign_keys)
    return {table for table in found if not _is_sharded(table)}


def _move(connection: Connection, table: Table) -> None:
    name = table.name
    if _is_sharded(table):
        beside = "none" if name == "members" else "members"
        call = f"create_distributed_table('{name}', 'tenant_id', colocate_with => '{beside}')"
    else:
        call = f"create_reference_table('{name}')"
    if not connection.scalar(text(f"SELECT has_table_privilege('{name}', 'TRUNCATE')")):
        # An owner that is also the server's role lacks TRUNCATE. `server_role` revokes it again.
        connection.exec_driver_sql(f"GRANT TRUNCATE ON {name} TO CURRENT_USER")
    connection.exec_driver_sql(f"SELECT {call}")
    # Otherwise the coordinator keeps the old rows, out of sight and never deleted.
    connection.exec_driver_sql(f"SELECT truncate_local_data_after_distributing_table('{name}')")
