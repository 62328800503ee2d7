"""Checks that includes point one way: between the four layers, and between the folders of sim/.

Usage: check_includes.py [ROOT]
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

LAYERS = ("common", "traces", "policies", "sim")  # each may include those before it
INCLUDE = re.compile(r'^\s*#\s*include\s*"([^"]+)"', re.MULTILINE)


def includes(root: Path) -> Iterator[tuple[Path, Path]]:
    """Each source file with each header that it includes, both relative to the root."""
    for layer in LAYERS:
        for file in sorted((root / layer).rglob("*.[ch]pp")):
            for header in INCLUDE.findall(file.read_text()):
                yield file.relative_to(root), Path(header)


def faults(root: Path) -> Iterator[str]:
    # For each folder of sim/, the folders that it includes, with an example.
    uses: dict[Path, dict[Path, str]] = {}
    for file, header in includes(root):
        example = f"{file} includes {header}"
        if header.parts[0] not in LAYERS or ".." in header.parts:
            yield f"{example}; give its path from the root"
        elif LAYERS.index(header.parts[0]) > LAYERS.index(file.parts[0]):
            yield f"{example}, which is in a higher layer"
        elif header.parts[0] == "sim" and header.parent != file.parent:
            uses.setdefault(file.parent, {}).setdefault(header.parent, example)
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        steps = [uses[user][used] for user, used in pairwise(reversed(error.args[1]))]
        yield "\n  ".join(["folders of sim/ include each other:", *steps])


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1]))
    sys.exit("\n".join(found) or 0)
