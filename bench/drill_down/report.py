"""The results, as Markdown tables and one chart."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from statistics import median

from bench.drill_down.load import Figures, Rounds
from bench.drill_down.servers import PEERS

OURS, STOCK, OTHER = "Tenantry", "Stock executor", "The other checkout"
Results = Mapping[tuple[str, str], Rounds]
"""By query and viewer."""

_BOLD = 'font-weight="600"'
_COLOURS = {
    OURS: "#2563eb",
    "PostGraphile 4": "#94a3b8",
    "PostGraphile 5": "#64748b",
    STOCK: "#f59e0b",
}


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (_number(cell) if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def comparison(results: Results, sql_rates: Mapping[tuple[str, str], float]) -> None:
    names = [OURS, *PEERS, STOCK]
    table(
        "Requests a second",
        ["Query", "Viewer", *names, "Our SQL alone", "To the faster peer", "To stock"],
        (
            [
                *case,
                *(rounds.median(name).rate for name in names),
                sql_rates[case],
                ratio(min((rounds.ratios(OURS, peer) for peer in PEERS), key=median)),
                f"{median(rounds.ratios(OURS, STOCK)):.1f}",
            ]
            for case, rounds in results.items()
        ),
    )
    table(
        "Latency in ms, p50 / p99",
        ["Query", "Viewer", *names],
        ([*case, *map(latency, map(rounds.median, names))] for case, rounds in results.items()),
    )


def ratio(ratios: Sequence[float]) -> str:
    """The median of sorted ratios, and the range of their middle half."""
    quarter = len(ratios) // 4
    return f"{median(ratios):.2f} ({ratios[quarter]:.2f}–{ratios[-1 - quarter]:.2f})"


def latency(figures: Figures) -> str:
    return f"{_number(figures.p50_ms)} / {_number(figures.p99_ms)}"


def chart(results: Results) -> str:
    """A column for each viewer. A bar is as long as its share of the fastest in its group."""
    queries, viewers = (list(dict.fromkeys(part)) for part in zip(*results, strict=True))
    shapes = [f'<text x="16" y="26" {_BOLD}>Requests a second</text>']
    for column, viewer in enumerate(viewers):
        shapes.append(f'<text x="{_left(column)}" y="26" {_BOLD}>Viewer: {escape(viewer)}</text>')
    for row, query in enumerate(queries):
        shapes.append(f'<text x="16" y="{_top(row) + 13}" {_BOLD}>{escape(query)}</text>')
        for column, viewer in enumerate(viewers):
            shapes += _bars(results[query, viewer], _left(column), _top(row))
    width, height = _left(len(viewers)), _top(len(queries))
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
            f' width="{width}" font-family="system-ui, sans-serif" font-size="13" fill="#0f172a">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            *shapes,
            "</svg>\n",
        ]
    )


def _bars(rounds: Rounds, x: int, y: int) -> Iterator[str]:
    rates = {name: rounds.median(name).rate for name in _COLOURS}
    for name, rate in rates.items():
        width = round(210 * rate / max(rates.values()))
        yield f'<rect x="{x}" y="{y}" width="{width}" height="16" rx="2" fill="{_COLOURS[name]}"/>'
        yield f'<text x="{x + width + 6}" y="{y + 13}">{_number(rate)} {name}</text>'
        y += 19


def _left(column: int) -> int:
    return 170 + 370 * column


def _top(row: int) -> int:
    return 44 + 90 * row


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}"
