from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.study import Study, featured
from bcsim._report.style import Palette
from bcsim._text import rounded

TITLES = {"p50": "Median", "mean": "Mean", "p99": "99th percentile"}


def read_latency(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: run.latency_ms)
    if not (caches := featured(candidates, 28)):
        return None
    columns = {
        (title, "Latency (ms)"): [cache.run.latency_ms.get(key) for cache in caches]
        for key, title in TITLES.items()
    }
    columns["Storage load", "Reads a second"] = [c.run.storage_reads_per_second for c in caches]
    columns = {k: values for k, values in columns.items() if any(v is not None for v in values)}
    if not columns:
        return None
    figure, grid = style.panels(len(columns), 4, 0.5 + 0.32 * len(caches), sharey=True)
    colours = [palette.colour(cache.series) for cache in caches]
    for axes, ((title, unit), values) in zip(grid, columns.items(), strict=True):
        widths = [value or 0 for value in values]
        bars = axes.barh(range(len(caches)), widths, 0.66, color=colours)
        labels = ["" if value is None else rounded(value) for value in values]
        axes.bar_label(bars, labels, padding=3, fontsize=8.5)
        axes.set(title=title, xlabel=unit, xlim=(0, 1.5 * max(widths) or 1))
        axes.locator_params(axis="x", nbins=3)
        style.label_rows(axes, [cache.label for cache in caches], length=36)
    return Chart(
        f"Read latency {study.at_focus}",
        "Simulated time to get a block, from the cache or from storage. It rests on the latency "
        "and bandwidth settings of the run, so compare caches rather than trust the milliseconds."
        + shown_of(len(caches), len(candidates)),
        figure,
    )
