"""The HTML page. Text enters it only through `_text`, which escapes it, or inside a figure."""

import re
from html import escape
from importlib.resources import files

from bcsim._report import tables
from bcsim._report.figures import FIGURES
from bcsim._report.findings import findings
from bcsim._report.study import Study
from bcsim._report.style import MUTED, Palette, saved
from bcsim._text import counted

MOST_OPEN_ROWS = 40
NOTHING_EXTERNAL = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def render_page(studies: list[Study], palette: Palette, title: str | None) -> str:
    several = len(studies) > 1
    subject = counted(len(studies), "trace") if several else studies[0].title
    title = title or f"Block caches on {subject}"
    sections = []
    for study in studies:
        heading = _text("h2", study.title) if several else ""
        body = _study(study, palette, level=3 if several else 2)
        sections.append(f"<section>{heading}{body}</section>")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{NOTHING_EXTERNAL}">',
            '<link rel="icon" href="data:,">',
            _text("title", title),
            f"<style>\n{files('bcsim._report').joinpath('page.css').read_text()}</style>",
            "</head>\n<body>\n<main>",
            _text("h1", title),
            *sections,
            "<footer>Simulated by bcsim, which replays a trace through models of Apache HBase's "
            "block caches.</footer>\n</main>\n</body>\n</html>\n",
        ]
    )


def _text(tag: str, text: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>"


def _list(items: list[str], css_class: str) -> str:
    return f'<ul class="{css_class}">{"".join(_text("li", item) for item in items)}</ul>'


def _study(study: Study, palette: Palette, level: int) -> str:
    heading = f"h{level}"
    parts = [
        _text("p", tables.describe_trace(study), "trace"),
        _text(heading, "Findings"),
        _list(findings(study), "findings"),
    ]
    for name, (draw, _) in FIGURES.items():
        if chart := draw(study, palette):
            svg = _inline(saved(chart.figure, "svg").decode(), chart.title)
            parts.append(
                f'<figure data-figure="{name}">{_text(heading, chart.title)}'
                f'<div class="wide">{svg}</div>{_text("figcaption", chart.caption)}</figure>'
            )
    parts += [_text(heading, "Every run"), _run_table(study, palette)]
    parts += [_text(heading, "What was replayed"), _list(tables.notes(study), "notes")]
    return "\n".join(parts)


def _inline(svg: str, title: str) -> str:
    """Drops the XML prologue, and the names of groups, which would repeat between figures."""
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") + len("<svg") :])
    return f'<svg role="img" aria-label="{escape(title)}"{svg}'


def _run_table(study: Study, palette: Palette) -> str:
    columns = tables.columns_for(study)
    rows = []
    for series in study.series + study.bounds:
        colour = MUTED if series.runs[0].bound else palette.colour(series)
        name = f'<td><i style="background:{colour}"></i>{_text("span", series.label)}</td>'
        for run in series.runs:
            rows.append(f"<tr>{name}{''.join(_text('td', c(run)) for c in columns.values())}</tr>")
    header = "".join(_text("th", name) for name in ["Cache", *columns])
    key = "Fairness is Jain's index of idle age at eviction: 1 when all groups are treated alike."
    return "\n".join(
        [
            "<details open>" if len(rows) <= MOST_OPEN_ROWS else "<details>",
            _text("summary", counted(len(rows), "run")),
            f'<div class="wide"><table><thead><tr>{header}</tr></thead><tbody>',
            *rows,
            "</tbody></table></div>",
            _text("p", key, "key") if any("Fairness" in name for name in columns) else "",
            "</details>",
        ]
    )
