"""Hits against those that libCacheSim counts: on a trace of ours, and on public traces."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

import peer_counts

RECORDED = json.loads(Path(__file__).with_name("libcachesim_counts.json").read_text())
# In points. docs/baselines.md says why these are not exact.
GAPS_ON_OUR_TRACE = {"2q": 0.01, "gdsf": 0.1, "arc": 0.3, "s3fifo": 0.4}

TOLERANCE_IN_POINTS = {
    "lru": 0,
    "fifo": 0,
    "clock": 0,
    "sieve": 0,
    "belady": 0,
    "arc": 0.05,
    "s3fifo": 0.3,
}


@pytest.fixture(scope="module")
def our_traces(tmp_path_factory):
    return peer_counts.write_traces(tmp_path_factory.mktemp("peer"))


def hits_of(bcsim, trace, policy):
    sizes = ",".join(f"{capacity}B" for capacity in peer_counts.CAPACITIES)
    return [run["hits"] for run in bcsim.runs(trace, policy, sizes)]


@pytest.mark.parametrize(
    "case", [name for name in RECORDED if name not in ("libcachesim", "arc own")]
)
def test_hits_on_our_trace_agree_with_libcachesim(bcsim, our_traces, case):
    policy, sizes = case.split()
    reads = our_traces[sizes].stat().st_size // peer_counts.RECORD.size
    expected = pytest.approx(RECORDED[case], abs=reads * GAPS_ON_OUR_TRACE.get(policy, 0) / 100)
    assert hits_of(bcsim, our_traces[sizes], policy) == expected


def hits_of_the_papers_arc(keys, pages):
    """ARC for pages of one size. Each list is a dict whose first key is the oldest."""
    t1, t2, b1, b2 = {}, {}, {}, {}
    target = hits = 0

    def drop_oldest(of):
        oldest = next(iter(of))
        del of[oldest]
        return oldest

    def replace(key):
        from_t1 = t1 and (len(t1) > target or (key in b2 and len(t1) == target))
        (b1 if from_t1 else b2)[drop_oldest(t1 if from_t1 else t2)] = None

    for key in keys:
        home = next((one for one in (t1, t2, b1, b2) if key in one), None)
        known = len(t1) + len(t2) + len(b1) + len(b2)
        if home is t1 or home is t2:
            hits += 1
        elif home is not None:
            step = max(1, len(b2) / len(b1)) if home is b1 else -max(1, len(b1) / len(b2))
            target = min(max(target + step, 0), pages)
            replace(key)
        elif len(t1) == pages:
            drop_oldest(t1)
        elif known >= pages:
            if len(t1) + len(b1) == pages:
                drop_oldest(b1)
            elif known == 2 * pages:
                drop_oldest(b2)
            replace(key)
        if home is not None:
            del home[key]
        (t1 if home is None else t2)[key] = None
    return hits


def test_arc_is_the_papers_where_libcachesim_differs(bcsim, our_traces):
    trace = our_traces["equal"]
    keys = [key for _, key, _, _ in peer_counts.RECORD.iter_unpack(trace.read_bytes())]
    pages = [capacity // peer_counts.EQUAL_SIZE for capacity in peer_counts.CAPACITIES]
    assert hits_of(bcsim, trace, "arc") == [hits_of_the_papers_arc(keys, n) for n in pages]


@pytest.mark.parametrize(("policy", "points"), TOLERANCE_IN_POINTS.items())
@pytest.mark.many_replays
def test_hits_on_public_traces_agree_with_libcachesim(bcsim, shared, policy, points):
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
