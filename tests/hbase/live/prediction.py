"""Captures one set-up, predicts the others from its trace, then runs them and compares."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from server import HEAP_MIB, ROOT, ExperimentError, Server

TOLERANCE_POINTS = 1.0
# Blocks end at slightly different rows from run to run, so the number of reads varies too.
TOLERANCE_READS = 0.002
# The optimizing compiler would use more CPU than it saves in so short a run.
QUICK_JIT = "-XX:TieredStopAtLevel=1"


@dataclass(frozen=True)
class Setup:
    """An LruBlockCache, alone or in front of a BucketCache."""

    lru_mib: int
    bucket_mib: int = 0

    def __str__(self) -> str:
        bucket = f" + BucketCache {self.bucket_mib} MiB" if self.bucket_mib else ""
        return f"LRU {self.lru_mib} MiB{bucket}"

    def hbase_settings(self) -> list[str]:
        """Return what hbase-site.xml would say."""
        bucket = ["hbase.bucketcache.ioengine=offheap", f"hbase.bucketcache.size={self.bucket_mib}"]
        lru = f"hfile.block.cache.size={self.lru_mib / HEAP_MIB}"
        return [lru, *(bucket if self.bucket_mib else [])]

    def model(self) -> str:
        """Return the options that make bcsim simulate it."""
        if self.bucket_mib:
            return f"--policy combined --size {self.bucket_mib}MiB --l1-size {self.lru_mib}MiB"
        return f"--policy lru-block --size {self.lru_mib}MiB"

    def plain_lru(self) -> str:
        """Return the options for a textbook LRU with as many bytes."""
        return f"--policy lru --size {self.lru_mib + self.bucket_mib}MiB"


CAPTURED = Setup(96)
SETUPS = (CAPTURED, Setup(48), Setup(192), Setup(16, 64), Setup(16, 192))


@dataclass(frozen=True)
class Outcome:
    """How a cache did."""

    hits: int
    reads: int

    @property
    def percent(self) -> float:
        """The hit ratio."""
        return 100 * self.hits / self.reads


def simulate(trace: Path, release: str, options: str) -> tuple[Outcome, Outcome]:
    """Return the simulated outcome, and the one that the trace itself records."""
    bcsim = os.environ.get("BCSIM", ROOT / "build" / "bcsim")
    command = [bcsim, "run", trace, "--hbase", release, "--json", *options.split()]
    run = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["runs"][0]
    observed = run["observed"]
    return Outcome(run["hits"], run["reads"]), Outcome(observed["hits"], observed["reads"])


def measure(server: Server, setup: Setup, agent: str = "") -> Outcome:
    """Run the workload and return what HBase's own counters say."""
    print(f"Running HBase {server.version} with {setup}", file=sys.stderr)
    name = f"lru-{setup.lru_mib}-bucket-{setup.bucket_mib}"
    [counters] = server.run(
        name, [QUICK_JIT, "bcsim.live.Experiment"], setup.hbase_settings(), agent
    )
    if counters["first_tier_bytes"] != setup.lru_mib << 20:
        raise ExperimentError(f"{setup} has {counters['first_tier_bytes']} bytes on the heap")
    # A reader asks again before it caches a block, and CombinedBlockCache counts both misses.
    repeats = counters["caching_misses"] // 2 if setup.bucket_mib else 0
    return Outcome(counters["hits"], counters["hits"] + counters["misses"] - repeats)


def compare(server: Server, trace: Path) -> bool:
    """Print the table, and return whether every prediction came true."""
    captured = measure(server, CAPTURED, f"dir={trace}")
    release = server.version.split("-")[0]
    _, recorded = simulate(trace, release, CAPTURED.model())
    if recorded != captured:
        raise ExperimentError(f"HBase counted {captured}, but the agent recorded {recorded}")
    predictions = {setup: simulate(trace, release, setup.model())[0] for setup in SETUPS}

    lines = ["| Set-up | Measured | bcsim | Error | Plain `lru` | Error |", "|---|" + "--:|" * 5]
    worst = 0.0
    for setup, predicted in predictions.items():
        real = captured if setup == CAPTURED else measure(server, setup)
        # Fails if the workload was not the same, or if misses were corrected wrongly.
        if abs(real.reads / captured.reads - 1) > TOLERANCE_READS:
            raise ExperimentError(f"{setup} had {real.reads} reads, not about {captured.reads}")
        plain, _ = simulate(trace, release, setup.plain_lru())
        worst = max(worst, abs(predicted.percent - real.percent))
        name = f"{setup} (captured)" if setup == CAPTURED else setup
        cells = [f"{o.percent:.2f}% | {o.percent - real.percent:+.2f}" for o in (predicted, plain)]
        lines.append(f"| {name} | {real.percent:.2f}% | {' | '.join(cells)} |")
    print(*lines, sep="\n")
    print(f"\n{captured.reads:,} reads. Largest error: {worst:.2f} points.")
    return worst <= TOLERANCE_POINTS
