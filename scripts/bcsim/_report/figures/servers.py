from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.study import Study, featured
from bcsim._report.style import Palette

MOST_SERVERS = 20


def by_server(study: Study, palette: Palette) -> Chart | None:
    candidates = study.having(lambda run: run.servers)
    if not (caches := featured(candidates, 6)):
        return None
    best = max(caches, key=lambda cache: cache.run.hit_ratio)
    names = sorted(best.run.servers, key=best.run.servers.__getitem__)
    rows = names[:MOST_SERVERS]
    figure = style.new_figure(0.9 + 0.34 * len(rows))
    axes = figure.subplots()
    dots = [
        (palette.dots(cache.series), {name: 100 * r for name, r in cache.run.servers.items()})
        for cache in caches
    ]
    style.dot_rows(axes, rows, dots)
    for cache in caches:
        axes.axvline(100 * cache.run.hit_ratio, color=palette.colour(cache.series), lw=1, ls="--")
    axes.set_xlabel("Hit ratio (% of the server's reads)")
    style.cache_legend(figure, caches, (look for look, _ in dots))
    return Chart(
        f"Hit ratio by server {study.at_focus}",
        f"Worst first, under {best.label}. Dashed lines are the fleet's, weighted by reads."
        + shown_of(len(rows), len(names), "servers")
        + shown_of(len(caches), len(candidates)),
        figure,
    )
