"""A decision as the program has worded it. The page only lays it out."""

from collections.abc import Callable
from dataclasses import dataclass, field

from bcsim._document import Node
from bcsim._report.figures.chart import Chart
from bcsim._report.style import Palette
from bcsim._text import printable

SEVERITIES = ("note", "caution", "stop")


@dataclass(frozen=True)
class Sentence:
    text: str
    severity: str = "note"
    lines: list[str] = field(default_factory=list)  # to paste


@dataclass(frozen=True)
class Paragraph:
    label: str
    sentences: list[Sentence]
    numbered: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: list[Paragraph] = field(default_factory=list)
    table: list[list[str]] = field(default_factory=list)  # the header comes first


@dataclass(frozen=True)
class Decision:
    document: Node
    headline: Sentence
    sections: list[Section]  # the first sums the decision up
    figures: dict[str, Callable[[Palette], Chart]]


def texts(node: Node) -> list[str]:
    return [printable(item.text()) for item in node]


def read_sentence(node: Node) -> Sentence:
    # A later release may add a severity, and it would not be a milder one.
    severity = node["severity"].text()
    known = severity if severity in SEVERITIES else "caution"
    return Sentence(printable(node["text"].text()), known, texts(node["lines"]))


def read_section(node: Node) -> Section:
    paragraphs = [
        Paragraph(
            printable(paragraph["label"].text()),
            [read_sentence(sentence) for sentence in paragraph["sentences"]],
            bool(paragraph["numbered"].value),
        )
        for paragraph in node["paragraphs"]
    ]
    table = [texts(row) for row in node["table"]]
    if len({len(row) for row in table}) > 1:
        raise node["table"].refusal("must have rows of one length")
    return Section(printable(node["title"].text()), paragraphs, table)
