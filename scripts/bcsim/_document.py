"""Result JSON: reading it, and taking fields from it with errors that name their place."""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bcsim._errors import BcsimError

SCHEMA = 1
REMEDY = "make one with `bcsim run ... -o result.json`"


@dataclass(frozen=True)
class Node:
    """A place in a document. An absent member is a node too, which is false and has no items."""

    value: Any
    source: str
    place: str = ""

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Node":
        members = self._expect(dict, "an object") if self else {}
        return Node(members.get(key), self.source, f"{self.place}.{key}".lstrip("."))

    def __iter__(self) -> Iterator["Node"]:
        for index, item in enumerate(self._expect(list, "a list") if self else []):
            yield Node(item, self.source, f"{self.place}[{index}]")

    def members(self) -> dict[str, "Node"]:
        return {key: self[key] for key in self._expect(dict, "an object")} if self else {}

    def text(self, default: str | None = None) -> str:
        return str(self._expect(str, "text")) if self or default is None else default

    def number(self, low: float = 0, high: float = 2.0**64) -> float:
        value: float = self._expect(int | float, "a number")
        if isinstance(value, bool) or not low <= value <= high:
            raise self.refusal(f"must be a number from {low:g} to {high:g}")
        return value

    def optional(self, low: float = 0, high: float = 2.0**64) -> float | None:
        return self.number(low, high) if self else None

    def count(self) -> int:
        return round(self.optional() or 0)

    def refusal(self, cause: str) -> BcsimError:
        return BcsimError(f"{self.source}: {self.place} {cause}; not a bcsim result? {REMEDY}")

    def _expect(self, kind: Any, name: str) -> Any:
        if not isinstance(self.value, kind):
            raise self.refusal(f"must be {name}" if self else "is missing")
        return self.value


def is_decision(document: Node) -> bool:
    """Whether it is of `plan`, `tune`, `advise` or `verify`, which may have no runs."""
    is_search = document["trace"] and list(document["policies"])
    return bool(document["changes"] or document["compared"] or is_search)


def parse_result(content: bytes, source: str) -> Node:
    if not content.strip():
        raise BcsimError(f"{source} is empty; {REMEDY}")
    try:
        value = json.loads(content)  # detects byte-order marks and UTF-16
    except (ValueError, RecursionError) as error:
        raise BcsimError(f"{source} is not JSON ({error}); {REMEDY}") from None
    if not isinstance(value, dict):
        raise BcsimError(f"{source} is not a bcsim result; {REMEDY}")
    root = Node(value, source)
    if (schema := root["schema"].number(low=1)) > SCHEMA:
        raise BcsimError(
            f"{source} has schema {schema}, and this bcsim reads up to {SCHEMA}; upgrade bcsim"
        )
    if not list(root["runs"]) and not is_decision(root):
        raise root["runs"].refusal("is missing or empty")
    for run in root["runs"]:
        run["policy"].text()
        run["capacity_bytes"].number(low=1)
        run["hit_ratio"].number(high=1)
    return root


def read_result(path: str) -> Node:
    if path == "-":
        return parse_result(sys.stdin.buffer.read(), "standard input")
    try:
        return parse_result(Path(path).read_bytes(), path)
    except OSError as error:
        raise BcsimError(f"cannot read {path}: {error.strerror}") from None
