"""Results of earlier releases have no words, so the page shows their fields as they are."""

from collections.abc import Iterator

from bcsim._document import Node
from bcsim._report.decision.model import Paragraph, Section, Sentence, texts
from bcsim._text import format_bytes, percent, printable, rounded

HEADLINE = Sentence(
    "An earlier bcsim gave this advice, and did not check that it is safe. Ask again before you "
    "apply it",
    "caution",
)
SHARES = ("hit_ratio", "_saved", "_saving", "gain", "loss_", "target.tables")
TO_PASTE = {
    "alter": "In the HBase shell:",
    "hbase_site": "In hbase-site.xml:",
    "remove": "Delete these keys from hbase-site.xml:",
    "jvm_options": "In HBASE_REGIONSERVER_OPTS:",
    "command": "To replay it:",
}
# These have a section or a figure of their own, or repeat another field.
SHOWN_ELSEWHERE = {"schema", "trace", "today", "recommended", "together", "properties", *TO_PASTE}


def earlier_sections(document: Node) -> list[Section]:
    sections = [_section("The answer", document)]
    parts = [("Today", document["today"]), ("Recommended", document["recommended"])]
    parts += [(f"Change {n}", change) for n, change in enumerate(document["changes"], 1)]
    parts += [("Together", document["together"])]
    for cache in document["policies"]:
        name = printable(cache["policy"].text())
        parts.append((f"The search for {name}", cache))
        if cache["recommended"].value != document["recommended"].value:
            parts.append((f"The best {name}", cache["recommended"]))
    for title, node in parts:
        if node:
            sections += [_section(title, node), *_lists(title, node)]
    return sections


def _section(title: str, node: Node) -> Section:
    pasted = [
        Sentence(place, lines=lines)
        for key, place in TO_PASTE.items()
        if (lines := _lines(node.members().get(key)))
    ]
    remarks = [
        Paragraph(key.capitalize(), [Sentence(text) for text in texts(member)])
        for key, member in node.members().items()
        if key in ("notes", "costs")
    ]
    return Section(
        title, [*remarks, Paragraph("To paste", pasted)], [["Field", "Value"], *_fields(node)]
    )


def _lists(title: str, node: Node) -> Iterator[Section]:
    for key, member in node.members().items():
        if key in ("tables", "losers") and (items := [item.members() for item in member]):
            rows = [[_value(name, item.get(name)) for name in items[0]] for item in items]
            yield Section(f"{title}: {key}", table=[list(map(printable, items[0])), *rows])


def _lines(node: Node | None) -> list[str]:
    if not node:
        return []
    return (
        list(map(printable, node.value.splitlines()))
        if isinstance(node.value, str)
        else texts(node)
    )


def _fields(node: Node, prefix: str = "") -> Iterator[list[str]]:
    for key, member in node.members().items():
        if (not prefix and key in SHOWN_ELSEWHERE) or isinstance(member.value, list) or not member:
            continue
        if isinstance(member.value, dict):
            yield from _fields(member, f"{prefix}{key}.")
        else:
            yield [printable(prefix + key), _value(prefix + key, member)]


def _value(name: str, node: Node | None) -> str:
    if not node:
        return ""
    if isinstance(node.value, bool) or not isinstance(node.value, int | float):
        return printable(str(node.value))
    if name.startswith("settings."):
        return str(node.value)
    if name.endswith("_bytes") or name.startswith("memory."):
        return format_bytes(node.value)
    is_share = any(mark in name for mark in SHARES) and not name.endswith("_per_second")
    return percent(node.value, 2) if is_share else rounded(node.value)
