"""Measures how often warm_hit_ratio holds the hit ratio of a replay that has the whole history.

Usage: warm_coverage.py BCSIM TRACE...
Cuts windows from each trace, replays each alone, and prints the table of docs/validation.md.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

POLICIES = ("lru", "lru-block", "bucket", "combined")
SIZES = ("3%", "8%", "20%", "50%")  # of the whole trace's footprint
LEAST_BUCKET_CACHE = 32 * 2**20
# Each window's start and length, as shares of the trace's reads.
WINDOWS = ((0.9, 0.005), (0.55, 0.02), (0.75, 0.06), (0.8, 0.2), (0.4, 0.6))
TOLERANCE = 0.005


@dataclass(frozen=True)
class Case:
    policy: str
    truth: float
    run: dict[str, Any]  # of the window alone

    @property
    def is_held(self) -> bool:
        warm = self.run["warm_hit_ratio"]
        return bool(warm["low"] - TOLERANCE <= self.truth <= warm["high"] + TOLERANCE)

    @property
    def fills(self) -> float:
        missed = self.run["read_bytes"] * (1 - self.run["byte_hit_ratio"])
        return float(missed / (self.run["capacity_bytes"] + self.run.get("l1_bytes", 0)))

    @property
    def width_by_miss_ratio(self) -> float:
        warm = self.run["warm_hit_ratio"]
        return float((warm["high"] - warm["low"]) / (1 - self.run["hit_ratio"]))


def output_of(*command: object, text: str | None = None) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, input=text, capture_output=True, text=True, check=True).stdout


def cases_of(program: Path, trace: Path) -> Iterator[Case]:
    lines = output_of(program, "convert", trace, "-o", "-").splitlines(keepends=True)
    header, *rows = (line for line in lines if not line.startswith("#"))
    op = header.split(",").index("op")
    reads = [number for number, row in enumerate(rows) if row.split(",")[op] in ("", "read")]

    def runs(*flags: object) -> Any:
        return json.loads(output_of(program, "run", *flags, "--json"))["runs"]

    sizes = {
        max(run["capacity_bytes"], LEAST_BUCKET_CACHE)
        for run in runs(trace, "--policy=fifo", "--size", ",".join(SIZES))
    }
    caches = ["--policy", ",".join(POLICIES), "--l1-size", f"{min(sizes) // 8}B"]
    caches += ["--size", ",".join(f"{size}B" for size in sorted(sizes))]
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as window:
        for start, length in WINDOWS:
            first, count = int(start * len(reads)), int(length * len(reads))
            Path(window.name).write_text(
                header + "".join(rows[reads[first] : reads[first + count - 1] + 1])
            )
            truths = runs(trace, *caches, "--warmup", first, "--limit", first + count)
            for truth, run in zip(truths, runs(window.name, *caches), strict=True):
                yield Case(run["policy"], truth["hit_ratio"], run)


def table(cases: Sequence[Case]) -> Iterator[str]:
    yield "| Cache | Windows and sizes | Held | Widest after ten fills |"
    yield "|---|--:|--:|--:|"
    for policy in POLICIES:
        own = [case for case in cases if case.policy == policy]
        held = sum(case.is_held for case in own) / len(own)
        widest = max(case.width_by_miss_ratio for case in own if case.fills >= 10)
        yield f"| `{policy}` | {len(own)} | {held:.0%} | {widest:.2f} |"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    found = [case for trace in sys.argv[2:] for case in cases_of(Path(sys.argv[1]), Path(trace))]
    print("\n".join(table(found)))
