"""The fleet's result as a table for the terminal."""

from bcsim._document import Node
from bcsim._report.study import make_studies
from bcsim._report.tables import COLUMNS, describe_trace
from bcsim._text import percent

SHOWN = ("Size", "Hit ratio", "If already running", "Storage reads")


def summary_text(document: Node) -> str:
    (study,) = make_studies([document], None)
    rows = [["cache", *map(str.lower, SHOWN), "worst servers"]]
    for series in study.series + study.bounds:
        for run in series.runs:
            worst = ", ".join(
                f"{name} {percent(run.servers[name], 2)}" for name in run.worst_servers
            )
            figures = [COLUMNS[name](run) for name in SHOWN]
            rows.append([series.label, *figures, worst])
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    lines = [f"Replayed {study.title}", f"  {describe_trace(study.trace)}", ""]
    for cache, *figures, worst in zip(*columns, strict=True):
        aligned = map(str.rjust, figures, widths[1:])
        lines.append("  ".join(["", cache.ljust(widths[0]), *aligned, worst]))
    lines += ["", "Sizes are per server, and hit ratios are weighted by reads."]
    lines += [f"{series.label} has {series.settings}" for series in study.series if series.settings]
    lines += [f"Left out: {server}" for server in study.failed_servers]
    return "\n".join(lines) + "\n"
