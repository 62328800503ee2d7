"""Pieces of HTML. Text enters a page only through `text`, which escapes it, or inside a figure."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from bcsim._report.figures.chart import Chart
from bcsim._report.style import saved

# A longer table would push what follows it off the screen.
MOST_OPEN_ROWS = 40


def text(tag: str, content: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{attribute}>{escape(content)}</{tag}>"


def bullets(items: Iterable[str], css_class: str) -> str:
    return f'<ul class="{css_class}">{"".join(text("li", item) for item in items)}</ul>'


def cells(tag: str, contents: Iterable[str]) -> str:
    return "".join(text(tag, content) for content in contents)


def table(header: Sequence[str], rows: Iterable[str]) -> str:
    """Each row is the HTML of its cells."""
    head = f"<thead><tr>{cells('th', header)}</tr></thead>"
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="wide"><table>{head}<tbody>\n{body}\n</tbody></table></div>'


def foldable(summary: str, content: str, *, is_open: bool) -> str:
    return f"<details{' open' * is_open}>{text('summary', summary)}{content}</details>"


def figure(name: str, chart: Chart, heading: str) -> str:
    # Without the XML prologue, and the names of groups, which would repeat between figures.
    svg = saved(chart.figure, "svg").decode()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") + len("<svg") :])
    return (
        f'<figure data-figure="{name}">{text(heading, chart.title)}<div class="wide">'
        f'<svg role="img" aria-label="{escape(chart.title)}"{svg}</div>'
        f"{text('figcaption', chart.caption)}</figure>"
    )
