"""The results, as Markdown tables and one chart."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from statistics import median

from bench.drill_down.load import Figures, Rounds
from bench.drill_down.servers import PEERS

OURS, STOCK = "Tenantry", "Stock executor"
Results = Mapping[tuple[str, str], Rounds]
"""By query and viewer."""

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


def chart(results: Results, viewer: str) -> str:
    """A group of bars for each query, each as long as its share of the group's fastest."""
    shapes, y = [], 44
    for (query, asked_by), rounds in results.items():
        if asked_by != viewer:
            continue
        figures = {name: rounds.median(name) for name in _COLOURS}
        fastest = max(each.rate for each in figures.values())
        shapes.append(f'<text x="16" y="{y + 13}" font-weight="600">{escape(query)}</text>')
        for name, colour in _COLOURS.items():
            width = 400 * figures[name].rate / fastest
            shapes += [
                f'<rect x="130" y="{y}" width="{width:.0f}" height="16" rx="2" fill="{colour}"/>',
                f'<text x="{width + 136:.0f}" y="{y + 13}">'
                f"{_number(figures[name].rate)} {name}</text>",
            ]
            y += 19
        y += 14
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 {y}" width="700"'
            ' font-family="system-ui, sans-serif" font-size="13" fill="#0f172a">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            f'<text x="16" y="26" font-size="15">Requests a second, as a {viewer} viewer</text>',
            *shapes,
            "</svg>\n",
        ]
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}"
