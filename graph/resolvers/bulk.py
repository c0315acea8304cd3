"""The limit on a list that a read is given."""

from collections.abc import Sized

from graph.engine import LimitExceeded
from graph.resolvers.context import Context


def check_bulk_size(context: Context, argument: str, rows: Sized) -> None:
    limit = context.settings.max_bulk_rows
    if len(rows) > limit:
        raise LimitExceeded(
            f"{argument} has {len(rows):,} rows; the limit on a bulk call is {limit:,}."
        )
