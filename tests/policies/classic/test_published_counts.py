"""Hits on public traces, against those that libCacheSim counts."""

import json
from collections import defaultdict

import pytest

TOLERANCE_IN_POINTS = {
    "lru": 0,
    "fifo": 0,
    "clock": 0,
    "sieve": 0,
    "belady": 0,
    "arc": 0.05,
    "s3fifo": 0.3,
}


@pytest.mark.parametrize(("policy", "points"), TOLERANCE_IN_POINTS.items())
def test_hits_agree_with_libcachesim(bcsim, shared, policy, points):
    rows_by_trace = defaultdict(list)
    for row in json.loads((shared / "traces" / "expected.json").read_text()):
        if row["policy"] == policy:
            rows_by_trace[row["trace"]].append(row)
    assert rows_by_trace

    for trace, rows in rows_by_trace.items():
        unit = "B" if trace.startswith("cloudPhysics") else "blocks"
        sizes = ",".join(f"{row['capacity']}{unit}" for row in rows)
        runs = bcsim.runs(shared / "traces" / trace, policy, sizes)
        for row, run in zip(rows, runs, strict=True):
            assert run["reads"] == row["reads"]
            assert run["hits"] == pytest.approx(row["hits"], abs=row["reads"] * points / 100), row
