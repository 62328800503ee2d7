"""The fleet's result as a table for the terminal."""

from bcsim._document import Node
from bcsim._report.study import make_studies
from bcsim._report.tables import describe_trace
from bcsim._text import format_bytes, percent


def summary_text(document: Node) -> str:
    (study,) = make_studies([document], None)
    rows = [("cache", "size", "hit ratio", "worst servers")]
    for series in study.series + study.bounds:
        for run in series.runs:
            worst = ", ".join(
                f"{name} {percent(run.servers[name], 2)}" for name in run.worst_servers
            )
            rows.append(
                (series.label, format_bytes(run.capacity), percent(run.hit_ratio, 2), worst)
            )
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    lines = [f"Replayed {study.title}", f"  {describe_trace(study)}", ""]
    lines += [
        f"  {cache:{widths[0]}}  {size:>{widths[1]}}  {ratio:>{widths[2]}}  {worst}"
        for cache, size, ratio, worst in rows
    ]
    lines += ["", "Sizes are per server, and hit ratios are weighted by reads."]
    lines += [f"{series.label} has {series.settings}" for series in study.series if series.settings]
    lines += [f"Left out: {server}" for server in study.failed_servers]
    return "\n".join(lines) + "\n"
