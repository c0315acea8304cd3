"""The server's metrics, in memory that its workers share. Each writes only its own row."""

import ctypes
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from multiprocessing.sharedctypes import RawArray
from typing import Any

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

_ROUTES = ("other", "graphql")
_BOUNDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_CODES = ("INTERNAL", "LIMIT_EXCEEDED", "RATE_LIMITED", "UNAUTHENTICATED", "FORBIDDEN", "other")
_GAUGES = {
    "requests_waiting": "Requests that wait for their tenant's turn at the database.",
    "database_connections": "Open connections to the database.",
    "database_connections_busy": "Connections that are in use.",
}

# A row holds, for each route, a cell per status, one per bucket and the sum; then the rest.
_BUCKETS = 600
_SUM = _BUCKETS + len(_BOUNDS) + 1
_ROUTE_WIDTH = _SUM + 1
_ERRORS = _ROUTE_WIDTH * len(_ROUTES)
_STARTS = _ERRORS + len(_CODES)
_GAUGE_CELLS = _STARTS + 1
_ROW_WIDTH = _GAUGE_CELLS + len(_GAUGES)

Table = ctypes.Array[ctypes.c_double]


def shared_table(workers: int) -> Table:
    return RawArray(ctypes.c_double, workers * _ROW_WIDTH)


class Measures(Collector):
    """One worker's metrics. Its replacement reuses the row, so that no counter ever falls."""

    def __init__(self, table: Table | None = None, worker: int = 0) -> None:
        table = (ctypes.c_double * _ROW_WIDTH)() if table is None else table
        self._cells = memoryview(table).cast("B").cast("d")
        self._row = self._cells[worker * _ROW_WIDTH :]
        self._row[_STARTS] += 1

    def count_request(self, is_graphql: bool, status: int, seconds: float) -> None:
        row, start = self._row, _ROUTE_WIDTH if is_graphql else 0
        row[start + status] += 1
        row[start + _BUCKETS + bisect_left(_BOUNDS, seconds)] += 1
        row[start + _SUM] += seconds

    def count_errors(self, errors: list[dict[str, Any]]) -> None:
        codes = {error.get("extensions", {}).get("code") for error in errors}
        for code in {code if code in _CODES else "other" for code in codes}:
            self._row[_ERRORS + _CODES.index(code)] += 1

    def set_gauges(self, *, waiting: int, connections: int, busy: int) -> None:
        for offset, level in enumerate((waiting, connections, busy)):
            self._row[_GAUGE_CELLS + offset] = level

    def collect(self) -> Iterator[Metric]:
        totals = [sum(self._cells[cell::_ROW_WIDTH]) for cell in range(_ROW_WIDTH)]
        requests = CounterMetricFamily(
            "tenantry_requests", "HTTP requests that have ended.", labels=["route", "status"]
        )
        times = HistogramMetricFamily(
            "tenantry_request_seconds", "How long HTTP requests took.", labels=["route"]
        )
        for index, route in enumerate(_ROUTES):
            cells = totals[index * _ROUTE_WIDTH :]
            for status, count in enumerate(cells[:_BUCKETS]):
                if count or status == 200:
                    requests.add_metric([route, str(status)], count)
            bounds = [*map(str, _BOUNDS), "+Inf"]
            buckets = zip(bounds, accumulate(cells[_BUCKETS:_SUM]), strict=True)
            times.add_metric([route], list(buckets), cells[_SUM])
        errors = CounterMetricFamily(
            "tenantry_graphql_errors", "Answers with an error of this code.", labels=["code"]
        )
        for code, count in zip(_CODES, totals[_ERRORS:_STARTS], strict=True):
            errors.add_metric([code], count)
        yield from (requests, times, errors)
        yield CounterMetricFamily("tenantry_worker_starts", "Workers started.", totals[_STARTS])
        for (name, description), level in zip(_GAUGES.items(), totals[_GAUGE_CELLS:], strict=True):
            yield GaugeMetricFamily(f"tenantry_{name}", description, level)
