"""Who gets how much of the cache, and at whose cost."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.model import Group, Run
from bcsim._report.study import Cache, Study, featured
from bcsim._report.style import Palette
from bcsim._text import format_bytes, shortened

BREAKDOWNS = {
    "priority": "By priority",
    "type": "By block type",
    "tenant": "By tenant",
    "size_class": "By size class",
}
MOST_GROUPS = 15
MOST_EVICTORS = 7
OTHERS = "(all others)"


def idle_ages(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: any(b.jain is not None for b in run.fairness.values()))
    caches = featured(candidates, 6)
    rows = {by: _busiest(caches, by, lambda group: group.idle_age) for by in BREAKDOWNS}
    rows = {by: names for by, names in rows.items() if len(names) > 1}
    if not rows:
        return None
    # Size classes are many, so they get a column of their own.
    stacked = [by for by in rows if by != "size_class"] or ["size_class"]
    heights = [len(rows[by]) + 0.5 for by in stacked]
    height = max(0.36 * sum(heights) + 0.4 * len(heights), 0.3 * len(rows.get("size_class", [])))
    figure = style.new_figure(0.7 + height)
    beside = [by for by in rows if by not in stacked]
    mosaic: Any = [[by, *beside] for by in stacked]
    grid = figure.subplot_mosaic(mosaic, height_ratios=heights, sharex=True)
    for by, axes in grid.items():
        _draw_groups(axes, caches, palette, by, rows[by], lambda group: group.idle_age or None)
        axes.set_title(BREAKDOWNS[by])
    for by in stacked[-1:] + beside:
        grid[by].set_xlabel("Mean idle age at eviction (reads, log scale)")
    style.log_x(figure.axes[0])
    style.cache_legend(figure, caches, (palette.dots(cache.series) for cache in caches))
    return Chart(
        f"Eviction fairness {study.at_focus}",
        "How long a block may lie unused before it is evicted. A cache that treats all groups "
        "alike has its marks in one column; a group further left is evicted sooner. Panels show "
        f"the {MOST_GROUPS} busiest groups at most." + shown_of(len(caches), len(candidates)),
        figure,
    )


def tenants(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: len(_groups(run, "tenant")) > 1)
    caches = featured(candidates, 6)
    if not (names := _busiest(caches, "tenant", lambda group: group.reads)):
        return None
    figure, (left, right) = style.panels(2, 2, 0.5 + 0.36 * len(names), sharey=True)
    _draw_groups(left, caches, palette, "tenant", names, lambda group: 100 * group.hit_ratio)
    _draw_groups(right, caches, palette, "tenant", names, lambda group: 100 * group.resident_share)
    demand = {group.name: 100 * group.read_share for group in _groups(caches[0].run, "tenant")}
    shares = [demand.get(name, 0) for name in names]
    right.barh(range(len(names)), shares, 0.7, color=style.FAINT, zorder=1)
    left.set(title="Hit ratio", xlabel="% of the tenant's reads", xlim=(0, 100))
    right.set(title="Share of the cache, against share of reads (bars)", xlabel="% of the total")
    style.cache_legend(figure, caches, (palette.dots(cache.series) for cache in caches))
    return Chart(
        f"Tenants {study.at_focus}",
        "A mark beyond the end of its bar is a tenant that holds more of the cached bytes than "
        "it makes of the reads."
        + shown_of(len(names), len(demand), "tenants, the busiest")
        + shown_of(len(caches), len(candidates)),
        figure,
    )


def who_evicts_whom(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: len(run.evicted_bytes) > 1)
    if not (caches := featured(candidates, 4)):
        return None
    involved: Counter[str] = Counter()
    for cache in caches:
        for (evictor, victim), size in cache.run.evicted_bytes.items():
            involved[evictor] += size
            involved[victim] += size
    names = [name for name, _ in involved.most_common(MOST_EVICTORS)]
    names += [OTHERS] if len(involved) > len(names) else []
    figure, grid = style.panels(len(caches), 2, 1.5 + 0.3 * len(names))
    for axes, cache in zip(grid, caches, strict=True):
        _draw_matrix(axes, cache, names, palette.colour(cache.series))
    return Chart(
        f"Who evicts whom {study.at_focus}",
        "Each cell is the share of all evicted bytes that the column's tenant lost to make room "
        "for the row's." + shown_of(len(caches), len(candidates)),
        figure,
    )


def _groups(run: Run, by: str) -> list[Group]:
    return run.fairness[by].groups if by in run.fairness else []


def _busiest(caches: list[Cache], by: str, wanted: Callable[[Group], object]) -> list[str]:
    reads = Counter({g.name: g.reads for c in caches for g in _groups(c.run, by) if wanted(g)})
    names = [name for name, _ in reads.most_common(MOST_GROUPS)]
    if by == "size_class":
        return sorted(names, key=lambda name: (not name.isdecimal(), len(name), name))
    return names if by == "tenant" else [name for name in reads if name in names]


def _draw_groups(
    axes: Axes,
    caches: list[Cache],
    palette: Palette,
    by: str,
    names: list[str],
    measure: Callable[[Group], float | None],
) -> None:
    dots = []
    for cache in caches:
        values = {g.name: x for g in _groups(cache.run, by) if (x := measure(g)) is not None}
        dots.append((palette.dots(cache.series), values))
    style.dot_rows(axes, names, dots)
    if by == "size_class":
        style.label_rows(axes, [format_bytes(int(n)) if n.isdecimal() else n for n in names])


def _draw_matrix(axes: Axes, cache: Cache, names: list[str], colour: str) -> None:
    places = {name: place for place, name in enumerate(names)}
    total = sum(cache.run.evicted_bytes.values())
    cells = [[0.0] * len(names) for _ in names]
    for (evictor, victim), size in cache.run.evicted_bytes.items():
        cells[places.get(evictor, -1)][places.get(victim, -1)] += 100 * size / total
    # The darkest cell gets 60% of the colour, so that dark text stays readable on it.
    shades = LinearSegmentedColormap.from_list("shades", ["white", colour])
    edges = [place - 0.5 for place in range(len(names) + 1)]
    top = max(map(max, cells)) / 0.6
    axes.pcolormesh(edges, edges, cells, cmap=shades, vmin=0, vmax=top, edgecolor="white")
    for row, shares in enumerate(cells):
        for column, share in enumerate(shares):
            text = "" if share == 0 else "<1%" if share < 0.5 else f"{share:.0f}%"
            axes.text(column, row, text, ha="center", va="center", fontsize=8.5)
    style.label_rows(axes, names, length=16)
    labels = [shortened(name, 16) for name in names]
    slanted = len(names) * max(map(len, labels)) > 36
    axes.set_xticks(
        range(len(names)), labels, rotation=35 * slanted, ha="right" if slanted else "center"
    )
    axes.set(title=shortened(cache.label, 44), xlabel="Victim", ylabel="Evictor")
    axes.tick_params(length=0)
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
