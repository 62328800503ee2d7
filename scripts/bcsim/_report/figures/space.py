from bcsim._report import style
from bcsim._report.figures.chart import Chart, shown_of
from bcsim._report.model import SPACE_PARTS
from bcsim._report.study import Study, featured
from bcsim._report.style import Palette

# Fill and text. They differ in lightness, and none is a policy's colour.
COLOURS = {
    "payload": ("#3e4c59", "white"),
    "overhead": ("#9aa5b1", style.INK),
    "internal": ("#f6e3a1", style.INK),
    "stranded": ("#d8a47f", style.INK),
    "tail": ("#8c510a", "white"),
    "free": ("#eef1f4", style.INK),
}


def where_bytes_went(study: Study, _: Palette) -> Chart | None:
    candidates = study.having(lambda run: run.space)
    if not (caches := featured(candidates, 28)):
        return None
    figure = style.new_figure(0.8 + 0.34 * len(caches))
    axes = figure.subplots()
    ends = [0.0] * len(caches)
    bars = []
    for part in SPACE_PARTS:
        fill, ink = COLOURS[part]
        shares = [100 * max(cache.run.space[part], 0) for cache in caches]
        bars.append(axes.barh(range(len(caches)), shares, 0.7, left=ends, color=fill))
        labels = [f"{share:.0f}%" if share >= 5 else "" for share in shares]
        axes.bar_label(bars[-1], labels, label_type="center", color=ink, fontsize=8.5)
        ends = [end + share for end, share in zip(ends, shares, strict=True)]
    style.label_rows(axes, [cache.label for cache in caches])
    axes.set(xlim=(0, max(ends)), xlabel="Share of capacity at the end of the trace (%)")
    axes.grid(visible=False)
    style.legend(figure, bars, SPACE_PARTS)
    return Chart(
        f"Where the bytes went {study.at_focus}",
        "Payload is the cached blocks themselves. Overhead is bookkeeping; internal, the unused "
        "part of occupied slots; stranded, free slots that only one size class can use; tail, "
        "ends of buckets and slabs that fit no slot." + shown_of(len(caches), len(candidates)),
        figure,
    )
