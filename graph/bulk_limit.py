"""The limit on a list of rows that one call is given."""

from collections.abc import Sized

from graph.engine import LimitExceeded
from graph.settings import Settings


def check_bulk_size(settings: Settings, argument: str, rows: Sized) -> None:
    limit = settings.max_bulk_rows
    if len(rows) > limit:
        raise LimitExceeded(
            f"{argument} has {len(rows):,} rows; the limit on a bulk call is {limit:,}."
        )
