"""Hit ratios, as HBase counts them and as bcsim predicts them."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from server import HEAP_MIB, ROOT, ExperimentError

BCSIM = os.environ.get("BCSIM", ROOT / "build" / "bcsim")


@dataclass(frozen=True)
class Setup:
    """An LruBlockCache, alone or in front of a BucketCache."""

    lru_mib: int
    bucket_mib: int = 0
    engine: str = "offheap"
    # If not 0, BucketCache has a single writer, whose queue holds this many blocks.
    writer_queue: int = 0
    heap_mib: int = HEAP_MIB

    def __str__(self) -> str:
        bucket = f" + BucketCache {self.bucket_mib} MiB" if self.bucket_mib else ""
        queue = f", one queue of {self.writer_queue}" if self.writer_queue else ""
        return f"LRU {self.lru_mib} MiB{bucket}{queue}"

    @property
    def name(self) -> str:
        """For the names of files."""
        return f"lru-{self.lru_mib}-bucket-{self.bucket_mib}"

    @property
    def main_mib(self) -> int:
        """The size of the tier that holds data, which is what --size means."""
        return self.bucket_mib or self.lru_mib

    def hbase_settings(self) -> list[str]:
        """Return what hbase-site.xml would say."""
        bucket = [
            f"hbase.bucketcache.ioengine={self.engine}",
            f"hbase.bucketcache.size={self.bucket_mib}",
        ]
        if self.writer_queue:
            bucket += [
                "hbase.bucketcache.writer.threads=1",
                f"hbase.bucketcache.writer.queuelength={self.writer_queue}",
            ]
        lru = f"hfile.block.cache.size={self.lru_mib / self.heap_mib}"
        return [lru, *(bucket if self.bucket_mib else [])]


@dataclass(frozen=True)
class Outcome:
    """How a cache did."""

    hits: int
    reads: int

    @classmethod
    def counted(cls, counters: dict[str, int], counts_rechecks: bool = True) -> "Outcome":
        """Return what HBase's own counters say."""
        # A reader asks again before it caches a block, and CombinedBlockCache counts both misses.
        repeats = (
            counters["caching_misses"] // 2 if counts_rechecks and counters["tiers"] == 2 else 0
        )
        return cls(counters["hits"], counters["hits"] + counters["misses"] - repeats)

    @classmethod
    def reported(cls, figures: dict[str, Any]) -> "Outcome":
        """Return what a run of bcsim, or its `observed`, says."""
        return cls(figures["hits"], figures["reads"])

    def __sub__(self, earlier: "Outcome") -> "Outcome":
        return Outcome(self.hits - earlier.hits, self.reads - earlier.reads)

    @property
    def percent(self) -> float:
        """The hit ratio."""
        return 100 * self.hits / self.reads


def call_bcsim(*words: str | Path, codes: tuple[int, ...] = (0,)) -> tuple[int, Any]:
    """Return the exit code, which must be among `codes`, and the JSON."""
    done = subprocess.run([BCSIM, *words, "--json"], capture_output=True, text=True, check=False)
    if done.returncode not in codes or not done.stdout:
        raise ExperimentError(done.stderr)
    return done.returncode, json.loads(done.stdout)


def ask_bcsim(command: str, trace: Path, *options: str) -> Any:
    """Return that command's JSON."""
    return call_bcsim(command, trace, *options)[1]


def converted(trace: Path) -> list[str]:
    """Return the lines of the trace as native CSV."""
    command = [BCSIM, "convert", trace, "-o", "-"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


def simulate(trace: Path, *options: str) -> Any:
    """Return the one run that `bcsim run` makes with these options."""
    [run] = ask_bcsim("run", trace, *options)["runs"]
    return run


def print_row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    """Start a Markdown table, with figures in all columns but the first."""
    print()
    print_row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))
