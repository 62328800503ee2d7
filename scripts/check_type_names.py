"""Fails if two files define a type of one name in one namespace.

The linker would then give one type the other's inline members, and say nothing.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ("common", "traces", "policies", "sim")
PRIVATE_PART = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.MULTILINE | re.DOTALL)
NAMESPACE = re.compile(r"^namespace ([\w:]+) \{$", re.MULTILINE)
DEFINITION = re.compile(r"^(?:class|struct|enum(?: class)?) (\w+)(?: final)? [:{]", re.MULTILINE)


def main() -> int:
    files_by_type: dict[str, list[str]] = defaultdict(list)
    for path in sorted(path for layer in LAYERS for path in (ROOT / layer).rglob("*.[ch]pp")):
        source = PRIVATE_PART.sub("", path.read_text())
        namespace = found[1] if (found := NAMESPACE.search(source)) else ""
        for name in DEFINITION.findall(source):
            files_by_type[f"{namespace}::{name}"].append(str(path.relative_to(ROOT)))
    clashes = {name: files for name, files in files_by_type.items() if len(files) > 1}
    for name, files in clashes.items():
        print(f"{name} is defined in {' and '.join(files)}; rename one", file=sys.stderr)
    return 1 if clashes else 0


if __name__ == "__main__":
    sys.exit(main())
