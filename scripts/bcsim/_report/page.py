"""The HTML page: each decision, and then each study."""

from importlib.resources import files

from bcsim._report import tables
from bcsim._report.decision.layout import decision_html
from bcsim._report.decision.model import Decision
from bcsim._report.figures import FIGURES
from bcsim._report.findings import findings
from bcsim._report.markup import MOST_OPEN_ROWS, bullets, cells, figure, foldable, table, text
from bcsim._report.study import Study, title_of
from bcsim._report.style import MUTED, Palette
from bcsim._text import counted

FAIRNESS = "Fairness is Jain's index of idle age at eviction: 1 when all groups are treated alike."
NOTHING_EXTERNAL = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def render_page(
    decisions: list[Decision], studies: list[Study], palette: Palette, title: str | None
) -> str:
    subjects = [title_of(one.document) for one in decisions] + [one.title for one in studies]
    several = len(subjects) > 1
    subject = counted(len(subjects), "result" if decisions else "trace") if several else subjects[0]
    opening = "Block cache advice for" if decisions else "Block caches on"
    if decisions and all(one.document["compared"] for one in decisions):
        opening = "A change to the block cache of"
    title = title or f"{opening} {subject}"
    heading = "h3" if several else "h2"
    bodies = [decision_html(decision, palette, heading) for decision in decisions]
    bodies += [_study(study, palette, heading) for study in studies]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{NOTHING_EXTERNAL}">',
            '<link rel="icon" href="data:,">',
            text("title", title),
            f"<style>\n{files('bcsim._report').joinpath('page.css').read_text()}</style>",
            "</head>\n<body>\n<main>",
            text("h1", title),
            *(
                f"<section>{text('h2', name) if several else ''}{body}</section>"
                for name, body in zip(subjects, bodies, strict=True)
            ),
            "<footer>Simulated by bcsim, which replays a trace through models of Apache HBase's "
            "block caches.</footer>\n</main>\n</body>\n</html>\n",
        ]
    )


def _study(study: Study, palette: Palette, heading: str) -> str:
    charts = {name: draw(study, palette) for name, (draw, _) in FIGURES.items()}
    return "\n".join(
        [
            text("p", tables.describe_trace(study.trace), "trace"),
            text(heading, "Findings"),
            bullets(findings(study), "findings"),
            *(figure(name, chart, heading) for name, chart in charts.items() if chart),
            text(heading, "Every run"),
            _run_table(study, palette),
            text(heading, "What was replayed"),
            bullets(tables.notes(study), "notes"),
        ]
    )


def _run_table(study: Study, palette: Palette) -> str:
    columns = tables.columns_for(study)
    rows = []
    for series in study.series + study.bounds:
        colour = MUTED if series.runs[0].bound else palette.colour(series)
        name = f'<td><i style="background:{colour}"></i>{text("span", series.label)}</td>'
        rows += [name + cells("td", (c(run) for c in columns.values())) for run in series.runs]
    key = text("p", FAIRNESS, "key") if any("Fairness" in name for name in columns) else ""
    content = table(["Cache", *columns], rows) + key
    return foldable(counted(len(rows), "run"), content, is_open=len(rows) <= MOST_OPEN_ROWS)
