"""One result for the fleet, in the schema of `bcsim run`. docs/python.md lists its fields."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from bcsim._document import SCHEMA, Node
from bcsim._errors import BcsimError
from bcsim._fleet.tasks import Failure, Server

WORST_NAMED = 3
SHARED = ("policy", "bound", "hbase", "settings")
PER_SERVER_SIZES = ("capacity_bytes", "l1_bytes")
SUMMED = (
    *("warmup_reads", "reads", "hits", "misses", "delayed", "read_bytes", "caching_reads"),
    *("cold_misses", "evicted_blocks", "eviction_runs", "failed_inserts", "too_big_blocks"),
    *("resident_blocks", "used_bytes"),
)
WEIGHT_OF_RATIO = {
    "hit_ratio": "reads",
    "byte_hit_ratio": "read_bytes",
    "caching_hit_ratio": "caching_reads",
}
TRACE_SUMS = ("rows", "reads", "blocks", "footprint_bytes", "skipped_rows", "dropped_rows")


def merge(results: dict[Server, list[Node]], failures: dict[Server, Failure]) -> dict[str, Any]:
    """`results` has each server's documents, one for each configuration."""
    names = [server.name for server in results]
    runs = [[run for one in documents for run in one["runs"]] for documents in results.values()]
    for name, own in zip(names, runs, strict=True):
        if [run["policy"].value for run in own] != [run["policy"].value for run in runs[0]]:
            raise BcsimError(f"{name} and {names[0]} gave different runs; give sizes in bytes")
    # A table need not be on every server, but a name that is on none is a mistake.
    for same_task in zip(*results.values(), strict=True):
        for key, refusal in same_task[0]["absent_tables"].members().items():
            if all(document["absent_tables"][key] for document in same_task):
                raise BcsimError(f"on every server, {refusal.text()}")
    traces = [documents[0]["trace"] for documents in results.values()]
    fingerprints = " ".join(sorted(trace["fingerprint"].text() for trace in traces))
    return {
        "schema": SCHEMA,
        "trace": {
            "paths": [server.trace for server in results],
            **{key: _total(traces, key) for key in TRACE_SUMS},
            "fingerprint": hashlib.sha256(fingerprints.encode()).hexdigest()[:16],
            "assumptions": list(dict.fromkeys(a.text() for t in traces for a in t["assumptions"])),
        },
        "warnings": [
            f"{server.name}: {warning}"
            for server, documents in results.items()
            for warning in dict.fromkeys(w.text() for one in documents for w in one["warnings"])
        ],
        "fleet": {
            "servers": [{"name": server.name, "trace": server.trace} for server in results],
            "failed": [
                {"name": server.name, "trace": server.trace, "error": failure.message}
                for server, failure in failures.items()
            ],
        },
        "runs": [_merge_run(names, same_run) for same_run in zip(*runs, strict=True)],
    }


def _merge_run(names: list[str], runs: Sequence[Node]) -> dict[str, Any]:
    first = runs[0].value
    merged = {key: first[key] for key in SHARED if key in first}
    merged |= {key: _total(runs, key) // len(runs) for key in PER_SERVER_SIZES if key in first}
    merged["sample_rate"] = min(map(_rate, runs))
    merged |= {key: _total(runs, key) for key in SUMMED if key in first}
    for ratio, weight in WEIGHT_OF_RATIO.items():
        if runs[0][ratio]:
            merged[ratio] = _mean([run[ratio].number() for run in runs], runs, weight)
    if all(ranges := [run["warm_hit_ratio"] for run in runs]):
        merged["warm_hit_ratio"] = {
            end: _mean([one[end].number() for one in ranges], runs, "reads")
            for end in ("low", "high")
        }
    if all(storage := [run["storage"] for run in runs]):
        tables = defaultdict(list)
        for table in (table for one in storage for table in one["tables"]):
            tables[table["name"].text()].append(table)
        by_table = [{"name": name} | _storage(parts) for name, parts in sorted(tables.items())]
        merged["storage"] = _storage(storage) | {"tables": by_table}
    if runs[0]["space"]:
        merged["space"] = {p: sum(run["space"][p].value for run in runs) for p in first["space"]}
    if runs[0]["timed"]:
        timed = [run["timed"] for run in runs]
        rates = [figures["storage_reads_per_second"].optional() for figures in timed]
        latencies = [figures["latency_ms"]["mean"].number() for figures in timed]
        merged["timed"] = {
            "latency_ms": {"mean": _mean(latencies, runs, "reads")},
            "storage_reads": _total(timed, "storage_reads"),
            "storage_reads_per_second": None if None in rates else sum(filter(None, rates)),
        }
    servers = [
        {"name": name} | {key: run[key].value for key in ("reads", "hits", "hit_ratio")}
        for name, run in zip(names, runs, strict=True)
    ]
    worst = sorted((s for s in servers if s["reads"]), key=lambda s: (s["hit_ratio"], s["name"]))
    return merged | {"worst_servers": [s["name"] for s in worst[:WORST_NAMED]], "servers": servers}


def _storage(parts: Sequence[Node]) -> dict[str, Any]:
    return {key: _total(parts, key) for key in ("reads", "bytes", "prefetch_reads")}


def _rate(run: Node) -> float:
    return run["sample_rate"].optional() or 1


def _total(nodes: Sequence[Node], key: str) -> int:
    return sum(node[key].count() for node in nodes)


def _mean(values: list[float], runs: Sequence[Node], weight: str) -> float:
    weights = [run[weight].count() / _rate(run) for run in runs]
    weighted = sum(value * w for value, w in zip(values, weights, strict=True))
    return weighted / sum(weights) if any(weights) else 0.0
