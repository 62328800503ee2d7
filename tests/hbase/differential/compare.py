"""Runs bcsim on a recording, and names whatever it answers otherwise than HBase did."""

import json
import os
from typing import Any

from jars import ROOT, Recording, execute

FIGURES = (
    "reads",
    "hits",
    "resident_blocks",
    "used_bytes",
    "evicted_blocks",
    "eviction_runs",
    "failed_inserts",
    "too_big_blocks",
    "hbase_hit_ratio",
)


def command(recording: Recording) -> list[str]:
    case = recording.case
    words = [os.environ.get("BCSIM", str(ROOT / "build" / "bcsim")), "run", str(recording.trace)]
    words += ["--policy", case["policy"], "--hbase", case["hbase"]]
    words += ["--size", f"{case['capacity_bytes']}B"]
    if "l1_bytes" in case:
        words += ["--l1-size", f"{case['l1_bytes']}B"]
    for key, value in case["settings"].items():
        words += ["--set", f"{key}={value}"]
    return [*words, "--json"]


def simulate(recording: Recording) -> dict[str, Any]:
    run: dict[str, Any] = json.loads(execute(command(recording)))["runs"][0]
    return run


def differences(recording: Recording) -> list[str]:
    run = simulate(recording)
    found = unequal_figures(recording.case, run)
    observed = run["observed"]
    if observed["mismatches"]:
        first = observed["first_mismatch"]
        found.insert(0, f"{observed['mismatches']} reads differ, the first is read {first}")
    return found


def unequal_figures(real: dict[str, Any], other: dict[str, Any], prefix: str = "") -> list[str]:
    """Every figure in `real` must be in `other` too, overall and per tier."""
    found = [
        f"{prefix}{field} is {other.get(field)}, not {real[field]}"
        for field in FIGURES
        if field in real and real[field] != other.get(field)
    ]
    for tier in ("l1", "l2"):
        if tier in real:
            found += unequal_figures(real[tier], other[tier], f"{tier}.")
    return found
