"""Compares hit ratios with the libcachesim package's, as the table in docs/baselines.md.

Usage: compare_baselines.py TRACE [BCSIM]

The trace's blocks must be of one size. Exits with 1 if a pair that should agree does not.
"""

import heapq
import json
import random
import struct
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import libcachesim

CAPACITIES = (1000, 5000, 15000)  # in blocks
RECORD = struct.Struct("<IQIq")  # oracleGeneral: time, key, size, next use
TOLERANCE = 0.5  # in points of hit ratio


class Pair(NamedTuple):
    policy: str
    peer: str
    settings: tuple[str, ...] = ()
    same_algorithm: bool = True
    passes: int = 1  # over the trace; only the last is counted
    unit_sizes: bool = False  # the peer is told that each block is one byte


S4LRU = ("bcsim.slru.protected.share=0.75", "bcsim.slru.protected.segments=3")
PAIRS = (
    Pair("lfu", "LFU"),
    Pair("2q", "TwoQ"),
    Pair("gdsf", "GDSF"),
    Pair("lirs", "LIRS"),
    Pair("lirs", "LIRS", ("bcsim.lirs.ghost.share=1",)),
    Pair("slru", "SLRU", same_algorithm=False),
    Pair("slru", "SLRU", S4LRU),
    Pair("random", "Random", same_algorithm=False),
    Pair("random", "uniform draw"),
    Pair("lhd", "LHD", same_algorithm=False),
    Pair("lhd", "LHD", ("bcsim.lhd.interval=1048576",), same_algorithm=False),
    Pair("lhd", "LHD", same_algorithm=False, passes=8),
    Pair("tinylfu", "WTinyLFU", same_algorithm=False),
    Pair("mq", "MQ"),
    Pair("hyperbolic", "Hyperbolic"),
    Pair("lecar", "LeCaR", same_algorithm=False),
    Pair("lecar", "LeCaR", unit_sizes=True),
    Pair("lfuda", "LFUDA", same_algorithm=False),
    Pair("lfuda", "GDSF"),
    Pair("lru-k", "LRUK", same_algorithm=False),
    Pair("lru-k", "LRU-2 by definition"),
    Pair("clock-pro", "ClockPro", same_algorithm=False),
    Pair("clock-pro", "LIRS", same_algorithm=False),
)


def our_ratios(bcsim: str, trace: Path, pair: Pair, block_size: int) -> list[float]:
    sizes = ",".join(f"{blocks * block_size}B" for blocks in CAPACITIES)
    warmup = (pair.passes - 1) * trace.stat().st_size // RECORD.size
    command = [bcsim, "run", *[str(trace)] * pair.passes, "--warmup", str(warmup), "--json"]
    command += ["--policy", pair.policy, "--size", sizes]
    command += [f"--set={setting}" for setting in pair.settings]
    return [run["hit_ratio"] for run in json.loads(subprocess.check_output(command))["runs"]]


def libcachesim_ratio(name: str, trace: Path, block_size: int, passes: int, blocks: int) -> float:
    options = libcachesim.ReaderInitParam(ignore_obj_size=block_size == 1)
    reader = libcachesim.TraceReader(
        str(trace), libcachesim.TraceType.ORACLE_GENERAL_TRACE, options
    )
    peer = getattr(libcachesim, name)(blocks * block_size, hashpower=16)
    miss_ratios = [peer.process_trace(reader)[0] for _ in range(passes)]
    return 1 - float(miss_ratios[-1])


def uniform_draw_ratio(trace: Path, blocks: int) -> float:
    """Random eviction by its definition, as a third opinion."""
    keys = [key for _, key, _, _ in RECORD.iter_unpack(trace.read_bytes())]
    draws = random.Random(1)
    slots: list[int] = []
    held: set[int] = set()
    misses = 0
    for key in keys:
        if key in held:
            continue
        misses += 1
        held.add(key)
        if len(slots) < blocks:
            slots.append(key)
        else:
            slot = draws.randrange(blocks)
            held.remove(slots[slot])
            slots[slot] = key
    return 1 - misses / len(keys)


def lru_2_ratio(trace: Path, blocks: int) -> float:
    """LRU-2 by its definition: the oldest second-latest use goes, and no history is forgotten."""
    keys = [key for _, key, _, _ in RECORD.iter_unpack(trace.read_bytes())]
    latest: dict[int, int] = {}
    held: set[int] = set()
    ranks: list[tuple[int, int, int]] = []  # a heap of second-latest use, latest use and key
    hits = 0
    for time, key in enumerate(keys, 1):
        hits += key in held
        while key not in held and len(held) == blocks:
            _, use, victim = heapq.heappop(ranks)
            if use == latest[victim]:
                held.remove(victim)
        held.add(key)
        heapq.heappush(ranks, (latest.get(key, 0), time, key))
        latest[key] = time
    return hits / len(keys)


BY_DEFINITION = {"uniform draw": uniform_draw_ratio, "LRU-2 by definition": lru_2_ratio}


def compare(bcsim: str, trace: Path) -> bool:
    block_size = RECORD.unpack_from(trace.read_bytes())[2]

    @cache
    def their_ratios(peer: str, passes: int, size: int) -> list[float]:
        if peer in BY_DEFINITION:
            return [BY_DEFINITION[peer](trace, blocks) for blocks in CAPACITIES]
        return [libcachesim_ratio(peer, trace, size, passes, blocks) for blocks in CAPACITIES]

    print("| Policy | Settings | Peer |", *(f"{blocks:,} blocks |" for blocks in CAPACITIES))
    print("|---" * (3 + len(CAPACITIES)) + "|")
    agreed = True
    for pair in PAIRS:
        ours = our_ratios(bcsim, trace, pair, block_size)
        theirs = their_ratios(pair.peer, pair.passes, 1 if pair.unit_sizes else block_size)
        gaps = [100 * (a - b) for a, b in zip(ours, theirs, strict=True)]
        settings = ", ".join(f"`{setting.split('.', 2)[2]}`" for setting in pair.settings)
        settings += f"pass {pair.passes}" if pair.passes > 1 else ""
        peer = f"{pair.peer}, 1-byte blocks" if pair.unit_sizes else pair.peer
        cells = (f"{100 * a:.2f} ({gap:+z.2f}) |" for a, gap in zip(ours, gaps, strict=True))
        print(f"| `{pair.policy}` | {settings} | {peer} |", *cells, flush=True)
        if pair.same_algorithm and max(map(abs, gaps)) > TOLERANCE:
            print(f"{pair.policy} is over {TOLERANCE} points from {pair.peer}", file=sys.stderr)
            agreed = False
    return agreed


def main(trace: str, bcsim: str = "bcsim") -> int:
    with tempfile.TemporaryDirectory() as folder:
        converted = Path(folder) / "trace.oracleGeneral"
        if failure := subprocess.run([bcsim, "convert", trace, "-o", converted]).returncode:
            return failure
        return 0 if compare(bcsim, converted) else 1


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    sys.exit(main(*sys.argv[1:]))
