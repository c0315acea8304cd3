"""Times `tenantry import` against a superuser's COPY of the same rows into the same tables.

    python -m bench.imports [--organizations N] [--members N] [--format csv|xlsx]

Each size gets an embedded PostgreSQL of its own. The directory is made up. An import's time is the
command's, less that of the same command on a file of one row.
"""

import argparse
import asyncio
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import asyncpg

from db.admin.migrate import migrate
from db.embedded import embedded_postgres
from graph.importer.directory import Directory, Member, Organization, Role
from graph.importer.formats.writing import Format, write_file

FAN_OUT = 8
TABLES = ("organizations", "users", "members")
MOST_TIMES_COPY, MOST_TIMES_TENTH, MOST_MEGABYTES = 10, 12, 1000


class Run(NamedTuple):
    seconds: float
    megabytes: float


class Figures(NamedTuple):
    first: Run
    again: Run
    copy_seconds: float
    command_seconds: float


def write_directory(path: Path, organizations: int, members: int, file_format: Format) -> None:
    """Each organization's first member manages its others, and reports to the one above."""
    admin, member = Role((1, 2), "admin", "Admin"), Role((1, 3), "member", "Member")
    directory = Directory([admin, member])
    for number in range(1, organizations + 1):
        parent = (number + FAN_OUT - 2) // FAN_OUT or None
        directory.organizations[number] = Organization(
            number, f"U{number}", f"Unit {number}", parent
        )
    for number in range(1, members + 1):
        place = directory.organizations[(number - 1) % organizations + 1]
        leads = number == place.id
        directory.members[number] = Member(
            number,
            f"person{number}@example.com",
            f"Person {number}",
            3 if leads else 6,
            (admin if leads else member).id,
            place.id,
            place.parent_id if leads else place.id,
        )
    path.write_bytes(write_file(directory, file_format))


def run_import(file: Path, tenant: str, url: str) -> Run:
    command = [sys.executable, "-m", "graph.cli", "import", str(file), "--tenant", tenant]
    env = {**os.environ, "TENANTRY_DATABASE_URL": url, "TENANTRY_DATA_DIR": str(file.parent)}
    start = time.perf_counter()
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The import of {file.name} failed.")
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6)


async def copy_again(url: str, members: int) -> float:
    """Empties the tables that the import filled, and times a COPY of their rows back in."""
    connection = await asyncpg.connect(url)
    try:
        assert await connection.fetchval("SHOW is_superuser") == "on"
        assert await connection.fetchval("SELECT count(*) FROM members") == members
        dumps = {table: io.BytesIO() for table in TABLES}
        for table, dump in dumps.items():
            await connection.copy_from_table(table, output=dump)
            dump.seek(0)
        await connection.execute(f"TRUNCATE {', '.join(TABLES)} CASCADE")
        await connection.execute("CHECKPOINT")
        start = time.perf_counter()
        async with connection.transaction():
            for table, dump in dumps.items():
                await connection.copy_to_table(table, source=dump)
        return time.perf_counter() - start
    finally:
        await connection.close()


def measure(organizations: int, members: int, file_format: Format) -> Figures:
    with tempfile.TemporaryDirectory() as name, embedded_postgres(Path(name)) as url:
        file, one_row = Path(name, f"directory.{file_format}"), Path(name, f"one.{file_format}")
        write_directory(file, organizations, members, file_format)
        write_directory(one_row, 1, 0, file_format)
        asyncio.run(migrate(url))
        start_up = min(run_import(one_row, "start-up", url).seconds for _ in range(2))
        first, again = (run_import(file, "bench", url) for _ in range(2))
        figures = Figures(
            first._replace(seconds=first.seconds - start_up),
            again._replace(seconds=again.seconds - start_up),
            asyncio.run(copy_again(url, members)),
            first.seconds,
        )
    print(
        f"{organizations:,} organizations, {members:,} members: "
        f"import {figures.first.seconds:.1f} s in {first.megabytes:.0f} MB, "
        f"again {figures.again.seconds:.1f} s in {again.megabytes:.0f} MB, "
        f"COPY {figures.copy_seconds:.1f} s, start-up {start_up:.1f} s",
        flush=True,
    )
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--organizations", type=int, default=10_000)
    parser.add_argument("--members", type=int, default=200_000)
    parser.add_argument("--format", choices=["csv", "xlsx"], default="csv")
    given = parser.parse_args()
    tenth = measure(given.organizations // 10, given.members // 10, given.format)
    whole = measure(given.organizations, given.members, given.format)
    results = [
        ("times COPY", whole.first.seconds / whole.copy_seconds, MOST_TIMES_COPY),
        ("times a tenth of the rows", whole.first.seconds / tenth.first.seconds, MOST_TIMES_TENTH),
        ("MB at the peak", max(whole.first.megabytes, whole.again.megabytes), MOST_MEGABYTES),
    ]
    for what, value, most in results:
        print(f"{value:7.1f} {what} (at most {most}): {'met' if value <= most else 'MISSED'}")
    print(
        f"From a tenth to the whole, the command with its start-up takes "
        f"{whole.command_seconds / tenth.command_seconds:.1f} times as long, "
        f"and COPY {whole.copy_seconds / tenth.copy_seconds:.1f} times."
    )
    sys.exit(any(value > most for _, value, most in results))


if __name__ == "__main__":
    main()
