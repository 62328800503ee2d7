"""Figures drawn from windows."""

from collections.abc import Callable
from itertools import pairwise
from statistics import mean, median

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.model import Window
from bcsim._report.study import Cache, Study, featured
from bcsim._report.style import Palette
from bcsim._text import format_bytes, shortened

PRIORITY_TITLES = {
    "single": "single: read once",
    "multi": "multi: read again",
    "memory": "memory: in-memory families",
}


def hit_ratio(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: len(run.windows) > 1)
    if not (caches := featured(candidates, 6)):
        return None
    figure = style.new_figure(3.6)
    axes = figure.subplots()
    moment = _time_axis([axes], caches)
    for cache in caches:
        ratios = [100 * window.hit_ratio for window in cache.run.windows]
        _draw_line(axes, cache, palette, moment, ratios)
    axes.set_ylabel("Hit ratio (% of reads)")
    style.cache_legend(figure, caches, (palette.line(cache.series, 1) for cache in caches))
    return Chart(
        f"Hit ratio over time {study.at_focus}",
        "Each point covers the reads since the one before. A climb at the start is the cache "
        "filling. For later dips, look for scans, compactions or a change of workload."
        + shown_of(len(caches), len(candidates)),
        figure,
    )


def buckets(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: any(w.buckets for w in run.windows[1:]))
    if not (caches := featured(candidates, 4)):
        return None
    figure, grid = style.panels(len(caches), 2, 3.2)
    moment = _time_axis(grid, caches)
    sizes = sorted({s for cache in caches for window in cache.run.windows for s in window.buckets})
    shades = {size: colormaps["cividis"](i / len(sizes) + 0.05) for i, size in enumerate(sizes)}
    for axes, cache in zip(grid, caches, strict=True):
        windows = cache.run.windows
        counts = [[window.buckets.get(size, 0) for window in windows] for size in sizes]
        moments = [moment(window) for window in windows]
        axes.stackplot(moments, counts, colors=list(shades.values()), edgecolor="white", lw=0.4)
        top = max(sum(window.buckets.values()) for window in windows)
        axes.set(xlim=(moments[0], moments[-1]), ylim=(0, max(top, 1)), ylabel="Buckets")
        axes.set_title(shortened(cache.label, 44), color=palette.colour(cache.series))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        _name_bands(axes, windows[-1].buckets, top)
    return Chart(
        f"Buckets per size class over time {study.at_focus}",
        "Each band is one slot size, the smallest at the bottom; wide bands are named. Unused "
        "buckets start in the largest class, and a bucket changes class only when it is empty."
        + shown_of(len(caches), len(candidates)),
        figure,
    )


def priorities(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: run.quotas and len(run.windows) > 1)
    if not (caches := featured(candidates, 6)):
        return None
    figure, grid = style.panels(len(PRIORITY_TITLES), 3, 2.6, sharey=True)
    moment = _time_axis(grid, caches)
    for axes, (name, title) in zip(grid, PRIORITY_TITLES.items(), strict=True):
        axes.set_title(title)
        axes.axhline(100, color=style.INK, linestyle="--", linewidth=1)
        for cache in caches:
            if quota := cache.run.quotas.get(name):
                held = [100 * w.held_bytes.get(name, 0) / quota for w in cache.run.windows]
                _draw_line(axes, cache, palette, moment, held)
    grid[0].set(ylabel="Bytes held (% of quota)", ylim=(0, None))
    style.cache_legend(figure, caches, (palette.line(cache.series, 1) for cache in caches))
    return Chart(
        f"Priorities against their quotas {study.at_focus}",
        "The dashed line is the quota. A priority may borrow what the others leave unused, and "
        "gives it back first."
        + (" Of two tiers, this is the second." if any(c.run.l1_bytes for c in caches) else "")
        + shown_of(len(caches), len(candidates)),
        figure,
    )


def _draw_line(
    axes: Axes,
    cache: Cache,
    palette: Palette,
    moment: Callable[[Window], float],
    values: list[float],
) -> None:
    moments = [moment(window) for window in cache.run.windows]
    axes.plot(moments, values, lw=1.4, ms=4, **palette.line(cache.series, len(values)))


def _time_axis(grid: list[Axes], caches: list[Cache]) -> Callable[[Window], float]:
    """Labels the axis, and returns where a window stands on it."""
    ends = [window.end_seconds or 0 for window in caches[0].run.windows]
    lengths = [end - start for start, end in pairwise(ends)]
    # In a trace of bursts, an axis of time would squeeze most reads into a few spikes.
    bursty = median(lengths) < mean(lengths) / 4
    if bursty or not all(cache.run.windows[-1].end_seconds for cache in caches):
        for axes in grid:
            axes.set_xlabel("Reads")
            axes.xaxis.set_major_formatter(style.short_number)
            axes.locator_params(axis="x", nbins=max(4, 9 // len(grid)))
        return lambda window: window.end_reads
    units = (("hours", 3600), ("minutes", 60))
    unit, length = next((u for u in units if max(ends) >= 5 * u[1]), ("seconds", 1))
    for axes in grid:
        axes.set_xlabel(f"Time ({unit})")
    return lambda window: (window.end_seconds or 0) / length


def _name_bands(axes: Axes, counts: dict[int, int], top: int) -> None:
    below = 0
    for size, count in sorted(counts.items()):
        if count >= 0.045 * top:
            axes.annotate(
                format_bytes(size),
                (1, below + count / 2),
                xycoords=axes.get_yaxis_transform(),
                xytext=(4, 0),
                textcoords="offset points",
                va="center",
                fontsize=8,
            )
        below += count
