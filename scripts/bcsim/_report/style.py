"""How figures look: one colour per policy, and the axes that several figures share."""

import io
import math
import warnings
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator

from bcsim._report.fonts import MISSING_GLYPHS
from bcsim._report.series import Series
from bcsim._report.study import Cache
from bcsim._text import shortened, tell

WIDTH = 9.0  # inches
INK, MUTED, FAINT = "#1f2933", "#616e7c", "#d9dee4"

# From the colour-blind-safe schemes of Okabe and Ito, and of Paul Tol. Markers differ too.
FIXED_COLOURS = {
    "lru-block": "#0072B2",
    "slab": "#009E73",
    "bucket": "#D55E00",
    "combined": "#CC79A7",
    "lru": "#E69F00",
}
SPARE_COLOURS = ("#332288", "#56B4E9", "#882255", "#999933", "#444444")
MARKERS = "os^DvPX<>"
DASHES = ("-", "--", ":", "-.")

SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a tenant may be called $x$
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e9ecef",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "bcsim",
    "pdf.fonttype": 42,
}


class Palette:
    def __init__(self, policies: Iterable[str]) -> None:
        present = list(dict.fromkeys(policies))
        others = [policy for policy in present if policy not in FIXED_COLOURS]
        unused = [colour for policy, colour in FIXED_COLOURS.items() if policy not in present]
        self._colours = FIXED_COLOURS | dict(zip(others, cycle([*SPARE_COLOURS, *unused])))
        self._places = {policy: place for place, policy in enumerate(present)}

    def colour(self, series: Series) -> str:
        return self.colour_of(series.policy)

    def colour_of(self, policy: str) -> str:
        return self._colours[policy]

    def dots(self, series: Series) -> dict[str, Any]:
        marker = MARKERS[(self._places[series.policy] + series.variant) % len(MARKERS)]
        return {"color": self.colour(series), "marker": marker, "linestyle": "none"}

    def line(self, series: Series, points: int) -> dict[str, Any]:
        dashes = DASHES[series.variant % len(DASHES)]
        return self.dots(series) | {"linestyle": dashes, "markevery": math.ceil(points / 12)}


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def panels(count: int, columns: int, height: float, **sharing: bool) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = new_figure(0.6 + rows * height)
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)  # type: ignore[call-overload]
    for spare in range(count, len(grid)):
        grid[spare].remove()
        grid[spare - columns].tick_params(labelbottom=True)
    return figure, grid[:count]


def legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    labels = [shortened(label, 56) for label in labels]
    rows = next(rows for rows in range(1, len(labels) + 1) if _legend_width(labels, rows) <= 124)
    figure.set_figheight(figure.get_figheight() + 0.22 * rows)
    figure.legend(handles, labels, loc="outside lower center", ncols=math.ceil(len(labels) / rows))


def _legend_width(labels: Sequence[str], rows: int) -> int:
    """In characters, at most, however the labels fall into columns."""
    longest = sorted(map(len, labels), reverse=True)[: math.ceil(len(labels) / rows)]
    return sum(length + 10 for length in longest)


def cache_legend(figure: Figure, caches: Sequence[Cache], styles: Iterable[dict[str, Any]]) -> None:
    handles = [Line2D([], [], **style) for style in styles]
    legend(figure, handles, [cache.label for cache in caches])


def label_rows(axes: Axes, labels: Sequence[str], length: int = 44) -> None:
    """Names the rows at 0, 1, ... from the top."""
    axes.set_yticks(range(len(labels)), [shortened(label, length) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)


def dot_rows(
    axes: Axes, rows: Sequence[str], dots: Sequence[tuple[dict[str, Any], dict[str, float]]]
) -> None:
    """Draws each style's values by row, a little apart so that equal values stay visible."""
    for place, (style, values) in enumerate(dots):
        shift = (place - (len(dots) - 1) / 2) * min(0.15, 0.7 / len(dots))
        spots = [(values[name], row + shift) for row, name in enumerate(rows) if name in values]
        axes.plot([x for x, _ in spots], [y for _, y in spots], clip_on=False, **style)
    for row in range(0, len(rows), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f7", linewidth=0, zorder=0)
    label_rows(axes, rows, length=24)


def log_x(axes: Axes) -> None:
    """A logarithmic axis in plain numbers, wide enough that small differences look small."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    margin = max(1.1, math.sqrt(10 * low / high))
    axes.set_xlim(low / margin, high * margin)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,)))
    axes.xaxis.set_major_formatter(short_number)
    axes.minorticks_off()


def percent_limits(axes: Axes) -> None:
    bottom, top = axes.get_ylim()
    axes.set_ylim(max(bottom, -1), min(top, 101))


def short_number(value: float, _position: float) -> str:
    return f"{value:g}" if value < 1000 else EngFormatter(sep="")(value)


def saved(figure: Figure, kind: str) -> bytes:
    """The same figure gives the same bytes."""
    undated = {
        "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
        "pdf": {"CreationDate": None},
    }
    content = io.BytesIO()
    with warnings.catch_warnings(record=True) as glyph_warnings:
        warnings.simplefilter("ignore")
        warnings.filterwarnings("always", "Glyph .* missing")
        figure.savefig(content, format=kind, dpi=160, metadata=undated.get(kind))
    if glyph_warnings and kind != "svg":  # an SVG's text is drawn with the viewer's fonts
        tell(MISSING_GLYPHS)
    return content.getvalue()
