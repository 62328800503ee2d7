"""Records the hits that the libcachesim package counts on a trace of ours, for the tests.

Usage: peer_counts.py > tests/policies/classic/libcachesim_counts.json
Needs what `scripts/setup test` and `scripts/setup bench` install.
"""

import csv
import json
import struct
import tempfile
from importlib.metadata import version
from pathlib import Path

import zstandard

SOURCE = Path(__file__).parents[1] / "tests/golden/mixed.csv.zst"
RECORD = struct.Struct("<IQIq")  # oracleGeneral: time, key, size, next use
NEVER = -1
EQUAL_SIZE = 65536
CAPACITIES = (16 << 20, 64 << 20, 192 << 20)
PEER_CLASSES = {
    "lru": "LRU",
    "fifo": "FIFO",
    "clock": "Clock",
    "sieve": "Sieve",
    "belady": "Belady",
    "arc": "ARC",
    "s3fifo": "S3FIFO",
    "lfu": "LFU",
    "2q": "TwoQ",
    "gdsf": "GDSF",
}


def write_traces(folder: Path) -> dict[str, Path]:
    """The reads of SOURCE, with their own sizes and with equal ones. bcsim has no part in this."""
    with zstandard.open(SOURCE, "rt") as file:
        reads = [row for row in csv.DictReader(file) if row["op"] == "read"]
    ids: dict[tuple[str, str], int] = {}
    keys = [ids.setdefault((row["file"], row["offset"]), len(ids) + 1) for row in reads]
    next_uses = [NEVER] * len(keys)
    upcoming: dict[int, int] = {}
    for place in reversed(range(len(keys))):
        next_uses[place] = upcoming.get(keys[place], NEVER)
        upcoming[keys[place]] = place + 1
    sizes = {"own": [int(row["size"]) for row in reads], "equal": [EQUAL_SIZE] * len(reads)}
    paths = {name: folder / f"{name}.oracleGeneral" for name in sizes}
    for name, path in paths.items():
        path.write_bytes(b"".join(map(RECORD.pack, range(len(keys)), keys, sizes[name], next_uses)))
    return paths


def peer_hits(trace: Path, policy: str, capacity: int) -> int:
    import libcachesim  # the tests use this file without it

    reader = libcachesim.TraceReader(str(trace), libcachesim.TraceType.ORACLE_GENERAL_TRACE)
    cache = getattr(libcachesim, PEER_CLASSES[policy])(capacity, hashpower=16)
    miss_ratio = float(cache.process_trace(reader)[0])
    return round((1 - miss_ratio) * (trace.stat().st_size // RECORD.size))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        hits = {
            f"{policy} {sizes}": [peer_hits(trace, policy, capacity) for capacity in CAPACITIES]
            for sizes, trace in write_traces(Path(folder)).items()
            for policy in PEER_CLASSES
        }
    members = {"libcachesim": version("libcachesim")} | hits
    print("{\n" + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in members.items()) + "\n}")


if __name__ == "__main__":
    main()
