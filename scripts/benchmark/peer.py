"""Replays a trace in libCacheSim, and prints each run's hit ratio as bcsim's JSON would.

Usage: peer.py TRACE POLICY:BYTES...
"""

import json
import sys

import libcachesim

CLASSES = {"lru": "LRU", "fifo": "FIFO", "s3fifo": "S3FIFO", "sieve": "Sieve", "arc": "ARC"}


def open_trace(path: str) -> object:
    if not path.endswith(".csv"):
        return libcachesim.TraceReader(path, libcachesim.TraceType.ORACLE_GENERAL_TRACE)
    with open(path) as file:
        columns = file.readline().strip().split(",")
    options = libcachesim.ReaderInitParam(
        has_header=True, has_header_set=True, obj_id_is_num=True, obj_id_is_num_set=True
    )
    options.time_field = columns.index("time") + 1
    options.obj_id_field = columns.index("key") + 1
    options.obj_size_field = columns.index("size") + 1
    return libcachesim.TraceReader(path, libcachesim.TraceType.CSV_TRACE, options)


def hit_ratio(path: str, run: str) -> float:
    policy, size = run.split(":")
    # process_trace() replays inside the native library: Python sees no single request.
    miss_ratio, _ = getattr(libcachesim, CLASSES[policy])(int(size)).process_trace(open_trace(path))
    return 1 - float(miss_ratio)


if __name__ == "__main__":
    trace, *runs = sys.argv[1:]
    json.dump({"runs": [{"hit_ratio": hit_ratio(trace, run)} for run in runs]}, sys.stdout)
