"""A decision as HTML."""

from bcsim._report import tables
from bcsim._report.decision.model import Decision, Paragraph, Section, Sentence, texts
from bcsim._report.markup import MOST_OPEN_ROWS, bullets, cells, figure, foldable, table, text
from bcsim._report.style import Palette


def decision_html(decision: Decision, palette: Palette, heading: str) -> str:
    trace, headline = decision.document["trace"], decision.headline
    summary, *sections = decision.sections
    warnings = [Sentence(warning) for warning in texts(decision.document["warnings"])]
    charts = {name: draw(palette) for name, draw in decision.figures.items()}
    return "\n".join(
        [
            text("p", tables.describe_trace(trace), "trace"),
            f'<div class="decision {headline.severity}">',
            text(heading, headline.text),
            text("p", summary.title, "lead"),
            _table(summary),
            _paragraphs([*summary.paragraphs, Paragraph("Warnings", warnings)]),
            "</div>",
            *(figure(name, chart, heading) for name, chart in charts.items()),
            *(text(heading, s.title) + _table(s) + _paragraphs(s.paragraphs) for s in sections),
            text(heading, "What was replayed"),
            bullets(tables.trace_notes(trace), "notes"),
        ]
    )


def _table(section: Section) -> str:
    columns = [column for column in zip(*section.table, strict=True) if any(column[1:])]
    if not columns:
        return ""
    header, *rows = zip(*columns, strict=True)
    whole = table(header, [cells("td", row) for row in rows])
    if len(rows) <= MOST_OPEN_ROWS:
        return whole
    return foldable(f"Show all {len(rows):,} rows", whole, is_open=False)


def _paragraphs(paragraphs: list[Paragraph]) -> str:
    items = []
    for paragraph in paragraphs:
        sentences = [_sentence(sentence) for sentence in paragraph.sentences]
        if paragraph.numbered:
            sentences = ["<ol>", *(f"<li>{sentence}</li>" for sentence in sentences), "</ol>"]
        if paragraph.sentences:
            items.append(f"{text('dt', paragraph.label)}<dd>{''.join(sentences)}</dd>")
    return f"<dl>{''.join(items)}</dl>" if items else ""


def _sentence(sentence: Sentence) -> str:
    lines = text("pre", "\n".join(sentence.lines)) if sentence.lines else ""
    return text("p", sentence.text, sentence.severity) + lines
