"""The benchmark's command line."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

import click

from bench.drill_down.queries import COMPARED
from bench.drill_down.run import Bench
from db.embedded import embedded_postgres

_PARTS = ["peers", "ours", "tenfold", "documents"]


@click.command(context_settings={"show_default": True})
@click.option("--part", "parts", multiple=True, type=click.Choice(_PARTS), default=_PARTS)
@click.option(
    "--query", "names", multiple=True, type=click.Choice(COMPARED), default=list(COMPARED)
)
@click.option("--rounds", default=30, type=click.IntRange(1, 200))
@click.option("--seconds", default=0.3, type=click.FloatRange(0.1, 60), help="Of a server's turn.")
@click.option("--keep", type=click.Path(path_type=Path), help="Keep the data and peers here.")
@click.option("--chart", type=click.Path(path_type=Path), help="Write an SVG chart here.")
def main(
    parts: list[str],
    names: list[str],
    rounds: int,
    seconds: float,
    keep: Path | None,
    chart: Path | None,
) -> None:
    """Measure the drill-down on loopback, and print the figures as Markdown."""
    for tool in ("wrk", "npm"):
        if shutil.which(tool) is None:
            raise click.ClickException(f"The benchmark needs {tool}, which is not installed.")
    with ExitStack() as stack:
        folder = (keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        bench = Bench(stack.enter_context(embedded_postgres(folder)), folder, rounds, seconds)
        if "peers" in parts:
            bench.against_peers(names, chart)
        if "tenfold" in parts:
            bench.at_ten_times()
        if "documents" in parts:
            bench.many_documents()
        if "ours" in parts:
            bench.ours_only()


main()
