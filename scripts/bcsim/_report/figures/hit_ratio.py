"""Hit ratio against size: lines, a panel for each if they are many, or bars for a single size."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.series import Series
from bcsim._report.study import Study, featured
from bcsim._report.style import Palette
from bcsim._text import format_bytes, percent, shortened

MOST_LINES = 8
MOST_SHOWN = 28
COLD_LIMIT = "the replay, if only first reads missed"
WARM_CAPTION = (
    " Shading shows what a cache that was already running would have got on these reads, as far as "
    "the trace can tell."
)
BOUND_NOTES = {"pfoo-l": "upper bound", "belady": "optimal for equal sizes"}


def against_size(study: Study, palette: Palette) -> Chart:
    series = [cache.series for cache in featured(study.caches, MOST_SHOWN)]
    caption = "The share of reads that the cache answers."
    if len({run.capacity for run in study.runs}) == 1:
        title, figure = f"Hit ratio {study.at_focus}", _bars(study, series, palette)
    else:
        crowded = len(series) > MOST_LINES or any(s.variant >= len(style.DASHES) for s in series)
        draw = _panels if crowded else _lines
        title, figure = "Hit ratio against size", draw(study, series, palette)
        if crowded:
            caption += " Each panel shows one cache against the others, in grey."
        if any(run.l1_bytes for run in study.runs):
            caption += " A cache with two tiers stands at the sum of both."
    if any(run.warm for run in study.runs):
        caption += WARM_CAPTION
    elif any(run.error for run in study.runs):
        caption += " Bands and whiskers show the estimated error of sampling."
    return Chart(title, caption + shown_of(len(series), len(study.series)), figure)


def warm_key(is_drawn: bool) -> dict[str, Artist]:
    """For the legend, since a plot has no caption."""
    return {"if already running": Patch(color=style.MUTED, alpha=0.25, lw=0)} if is_drawn else {}


def _bound_label(bound: Series) -> str:
    note = BOUND_NOTES.get(bound.policy, "bound")
    return f"{bound.label}: {note}"


def _bars(study: Study, series: list[Series], palette: Palette) -> Figure:
    rows = [(one.label, one.runs[0], palette.colour(one)) for one in series]
    rows += [
        (_bound_label(bound), run, style.FAINT)
        for bound in study.bounds
        for run in bound.runs
        if run.capacity == study.focus
    ]
    rows.sort(key=lambda row: -row[1].hit_ratio)
    figure = style.new_figure(0.9 + 0.32 * len(rows))
    axes = figure.subplots()
    for place, (_, run, colour) in enumerate(rows):
        error = 100 * run.error if run.error and not run.warm else None
        bar = axes.barh(place, 100 * run.hit_ratio, 0.66, color=colour, xerr=error)
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
        label = percent(run.hit_ratio)
        if run.warm:
            low, high = run.warm
            bar = axes.barh(place, 100 * (high - low), 0.66, 100 * low, color=colour, alpha=0.3)
            label += f" ({percent(low)} to {percent(high)})"
        axes.bar_label(bar, [label], padding=4, bbox=backing)
    style.label_rows(axes, [label for label, _, _ in rows])
    end = 130 if any(run.warm for _, run, _ in rows) else 108
    axes.set(xlim=(0, end), xticks=range(0, 101, 20), xlabel="Hit ratio (% of reads)")
    keys = warm_key(any(run.warm for _, run, _ in rows))
    if study.cold_limit is not None:
        keys[COLD_LIMIT] = axes.axvline(100 * study.cold_limit, color=style.MUTED, ls=":", lw=1.2)
    if keys:
        style.legend(figure, list(keys.values()), list(keys))
    return figure


def _lines(study: Study, series: list[Series], palette: Palette) -> Figure:
    figure = style.new_figure(4.6)
    axes = figure.subplots()
    lines: dict[str, Artist] = {one.label: _draw_series(axes, one, palette) for one in series}
    lines |= _draw_limits(axes, study)
    _size_axis(axes, study, most_ticks=10)
    axes.set(xlabel="Cache size (log scale)", ylabel="Hit ratio (% of reads)")
    style.legend(figure, list(lines.values()), list(lines))
    return figure


def _panels(study: Study, series: list[Series], palette: Palette) -> Figure:
    columns = 4 if max(len(one.label) for one in series) <= 22 else 3
    figure, grid = style.panels(len(series), columns, 1.7, sharex=True, sharey=True)
    for axes, one in zip(grid, series, strict=True):
        for other in series:
            axes.plot(*_points(other), color=style.FAINT, linewidth=0.8)
        limits = _draw_limits(axes, study)
        _draw_series(axes, one, palette).set_markersize(3.5)
        axes.set_title(shortened(one.label, 38), fontsize=8.5)
        axes.tick_params(labelsize=8)
    _size_axis(grid[0], study, most_ticks=3)
    grid[-min(2, len(grid))].set_xlabel("Cache size (log scale)")
    figure.supylabel("Hit ratio (% of reads)", fontsize="medium")
    if limits:
        style.legend(figure, list(limits.values()), list(limits))
    return figure


def _points(series: Series) -> tuple[list[float], list[float]]:
    return [run.total_bytes for run in series.runs], [100 * run.hit_ratio for run in series.runs]


def _draw_series(axes: Axes, series: Series, palette: Palette) -> Line2D:
    sizes, ratios = _points(series)
    if any(run.error or run.warm for run in series.runs):
        spans = [
            run.warm or (run.hit_ratio - (run.error or 0), run.hit_ratio + (run.error or 0))
            for run in series.runs
        ]
        low, high = ([100 * span[end] for span in spans] for end in (0, 1))
        axes.fill_between(sizes, low, high, color=palette.colour(series), alpha=0.15, linewidth=0)
    return axes.plot(sizes, ratios, zorder=3, **palette.line(series, len(sizes)))[0]


def _draw_limits(axes: Axes, study: Study) -> dict[str, Artist]:
    lines = warm_key(any(run.warm for run in study.runs))
    for bound in study.bounds:
        (lines[_bound_label(bound)],) = axes.plot(
            *_points(bound),
            color=style.MUTED if bound.policy == "belady" else style.INK,
            linestyle="-." if bound.policy == "belady" else "--",
            linewidth=1.2,
            marker="_" if len(bound.runs) == 1 else "",
        )
    if study.cold_limit is not None and not study.bounds:
        lines[COLD_LIMIT] = axes.axhline(
            100 * study.cold_limit, color=style.MUTED, linestyle=":", lw=1.2
        )
    return lines


def _size_axis(axes: Axes, study: Study, most_ticks: int) -> None:
    largest = max(run.total_bytes for run in study.runs)
    size_axis(axes, sorted({run.capacity for run in study.runs}), most_ticks, largest)
    style.percent_limits(axes)


def size_axis(axes: Axes, sizes: list[float], most_ticks: int, end: float = 0) -> None:
    """Ticks at the sizes that were run, as many as have room; or at powers of two."""
    low, high = math.log2(sizes[0]), math.log2(max(end, sizes[-1]))
    if len(sizes) > most_ticks and high - low > 2:
        sizes = [2**power for power in range(math.ceil(low), math.floor(high) + 1)]
    ticks = sizes[:1]
    for size in sizes:
        if math.log2(size / ticks[-1]) >= (high - low) / most_ticks:
            ticks.append(size)
    axes.set_xscale("log", base=2)
    axes.set_xticks(ticks, [format_bytes(size) for size in ticks])
    axes.minorticks_off()
