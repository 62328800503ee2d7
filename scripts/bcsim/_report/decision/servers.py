"""Figures with a row or a point for each server."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bcsim._document import Node
from bcsim._report import style
from bcsim._report.figures.chart import Chart
from bcsim._report.model import name_of
from bcsim._report.style import Palette

# Above this, names no longer fit beside their rows.
MOST_ROWS = 16
AFTER = style.FIXED_COLOURS["lru-block"]


@dataclass(frozen=True)
class Pair:
    name: str
    before: float | None
    after: float


def advised(change: Node, _palette: Palette) -> Chart:
    figure = _pairs_figure(_storage_pairs(change["servers"]), "today", "with change 1")
    return Chart(
        "Each server under the first change", "Reads from storage in each capture.", figure
    )


def verified(result: Node, _palette: Palette) -> Chart:
    pairs, kind = _storage_pairs(result["servers"]), "server"
    if len(pairs) < 2:
        pairs, kind = _storage_pairs(result["tables"]), "table"
    load = result["compared"].text().replace("_", " ")
    figure = _pairs_figure(pairs, "old set-up", "new set-up")
    return Chart(f"Each {kind} under both set-ups", f"Both are replays of the {load}.", figure)


def planned(plan: Node, _palette: Palette) -> Chart:
    target = plan["target"]["hit_ratio"]
    pairs = [
        Pair(
            name_of(one["name"]),
            _in_percent(one["hit_ratio_before"]),
            100 * one["hit_ratio"].number(),
        )
        for one in plan["recommended"]["servers"]
    ]
    figure = _pairs_figure(pairs, "today", "recommended", "Hit ratio (%)", _in_percent(target))
    caption = "The dashed line is the target." if target else "The share of reads that hit."
    return Chart("Each server with the recommended cache", caption, figure)


def _in_percent(share: Node) -> float | None:
    return 100 * share.number() if share else None


def _storage_pairs(items: Node) -> list[Pair]:
    return [
        Pair(name_of(one["name"]), one["storage_reads_before"].number(), after.number())
        for one in items
        if (after := one["storage_reads_after"])
    ]


def _pairs_figure(
    pairs: list[Pair],
    before: str,
    after: str,
    unit: str = "Reads from storage",
    target: float | None = None,
) -> Figure:
    """Many servers are sorted into a profile, of which only the ends are named."""
    has_rows = len(pairs) <= MOST_ROWS
    figure = style.new_figure(0.9 + 0.32 * len(pairs) if has_rows else 3.6)
    axes = figure.subplots()
    if not has_rows:
        pairs = sorted(pairs, key=lambda pair: -pair.after)
    for place, pair in enumerate(pairs):
        if pair.before is not None:
            _draw(axes, has_rows, place, [pair.before, pair.after], style.FAINT)
            _draw(axes, has_rows, place, [pair.before], style.FAINT)
        _draw(axes, has_rows, place, [pair.after], AFTER)
    if has_rows:
        style.label_rows(axes, [pair.name for pair in pairs])
        axes.set_xlabel(unit)
    else:
        axes.set_xticks([0, len(pairs) - 1], [pairs[0].name, pairs[-1].name])
        axes.set(xlabel=f"All {len(pairs)}, from the highest to the lowest", ylabel=unit)
    if target is not None:
        (axes.axvline if has_rows else axes.axhline)(
            target, color=style.INK, linestyle="--", linewidth=1
        )
    else:
        (axes.set_xlim if has_rows else axes.set_ylim)(0)
    keys = {before: style.FAINT, after: AFTER}
    dots = [Line2D([], [], marker="o", linestyle="", color=colour) for colour in keys.values()]
    style.legend(figure, dots, list(keys))
    return figure


def _draw(axes: Axes, has_rows: bool, place: int, values: list[float], colour: str) -> None:
    """One value is a dot, and two are the line between them."""
    places = [float(place)] * len(values)
    x, y = (values, places) if has_rows else (places, values)
    marker = "o" if len(values) == 1 else ""
    axes.plot(
        x,
        y,
        marker=marker,
        markersize=8 if has_rows else 4,
        color=colour,
        linewidth=1.5,
        clip_on=False,
    )
