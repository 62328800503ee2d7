"""The checks of the differential test. Each prints one result and says whether it passed."""

import json
import shlex
from dataclasses import dataclass, replace
from statistics import mean
from typing import Any

import compare
from jars import ROOT, WORK, Recording, execute, record

NEWEST = "2.6.6"
GOLDEN = ROOT / "tests" / "golden"
GOLDEN_RELEASES = ("2.6.6", "0.98.6")
# The writer of 3.0 does not link with the borrowed libraries, and in older releases a prefetch
# that starts without delay races the opening of its file.
FILE_RELEASES = ("2.6.6", "2.6.4")
FILE_READS = 1500
TINYLFU_MEAN_GAP_POINTS = 1.0


@dataclass(frozen=True)
class Extent:
    configurations: int
    reads_each: int
    total_reads: int


def exact(release: str, extent: Extent, first_seed: int) -> bool:
    """Every hit, miss and counter agrees on random configurations."""
    seeds = range(first_seed, first_seed + extent.configurations)
    recordings = _random(release, seeds, extent.reads_each)
    # Some traces are cut short, where an old BucketCache would hang.
    while (missing := extent.total_reads - _reads(recordings)) > 0:
        seeds = range(seeds.stop, seeds.stop + missing // extent.reads_each + 1)
        recordings += _random(release, seeds, extent.reads_each)

    failures = _count_differing(recordings)
    cut = sum(recording.case["cut_short"] for recording in recordings)
    extent_run = f"{len(recordings)} configurations ({cut} cut short), {_reads(recordings):,} reads"
    return _report(failures == 0, f"{release}: {extent_run}, {failures} differ")


def files(release: str, extent: Extent, first_seed: int) -> bool:
    """The same through HBase's own writer, reader and prefetch, on real files."""
    seeds = range(first_seed, first_seed + extent.configurations // 3)
    recordings = record(release, {f"files-{n}": f"files {n} {FILE_READS}" for n in seeds})
    failures = _count_differing(recordings)
    extent_run = f"{len(recordings)} configurations on real files, {_reads(recordings):,} reads"
    return _report(failures == 0, f"{release}: {extent_run}, {failures} differ")


def golden(release: str) -> bool:
    """The harness drives the classes as the golden results were made, by another harness."""
    cases = json.loads((GOLDEN / "expected.json").read_text())
    cases = [case for case in cases if case["hbase"] == release]
    jobs = {f"golden-{number}": _golden_job(case) for number, case in enumerate(cases)}
    failures = 0
    for case, recording in zip(cases, record(release, jobs), strict=True):
        # A counter that the release lacks is 0 in the golden results.
        found = compare.unequal_figures(case, _with_absent_counters(recording.case))
        if found:
            failures += 1
            print(f"  {case['policy']} on {case['trace']}: {'; '.join(found)}")
    passed = bool(cases) and failures == 0
    return _report(passed, f"{release}: {len(cases)} golden cases replayed, {failures} differ")


def tinylfu(extent: Extent, first_seed: int) -> bool:
    """Caffeine's admission is random, so only hit ratios can be compared."""
    seeds = range(first_seed, first_seed + extent.configurations // 4)
    gaps = []
    for recording in _random(NEWEST, seeds, extent.reads_each, "tinylfu"):
        hits = compare.simulate(recording)["hits"]
        gaps.append(100 * abs(hits - recording.case["hits"]) / recording.case["reads"])
    return _report(
        mean(gaps) <= TINYLFU_MEAN_GAP_POINTS,
        f"{NEWEST}: tinylfu on {len(gaps)} traces, gap in hit ratio "
        f"{mean(gaps):.2f} points on average, {max(gaps):.2f} at most",
    )


def planted_faults() -> bool:
    """The comparison fails when bcsim is told something slightly wrong."""
    job = f"replay {_golden_trace('mixed')} bucket {64 << 20} 0"
    (truth,) = record(NEWEST, {"control": job})
    faults: dict[str, dict[str, Any]] = {
        "release": {"hbase": "2.6.4"},
        "setting": {"settings": {"hbase.bucketcache.extrafreefactor": "0.11"}},
        "counter": {"evicted_blocks": truth.case["evicted_blocks"] + 1},
    }
    caught = [
        name
        for name, fault in faults.items()
        if compare.differences(replace(truth, case=truth.case | fault))
    ]
    passed = caught == list(faults) and not compare.differences(truth)
    return _report(passed, f"{NEWEST}: planted faults caught: {', '.join(caught) or 'none'}")


def _count_differing(recordings: list[Recording]) -> int:
    failures = 0
    for recording in recordings:
        if found := compare.differences(recording):
            failures += 1
            print(f"  {'; '.join(found)}\n    {shlex.join(compare.command(recording))}")
    return failures


def _random(release: str, seeds: range, reads: int, policy: str = "") -> list[Recording]:
    jobs = {f"{policy or 'seed'}-{n}-{reads}": f"random {n} {reads} {policy}" for n in seeds}
    return record(release, jobs)


def _reads(recordings: list[Recording]) -> int:
    return sum(recording.case["reads"] for recording in recordings)


def _golden_trace(name: str) -> str:
    """Unpacks it, and gives its path from a recorder's folder, which has no spaces."""
    plain = WORK / f"{name}.csv"
    WORK.mkdir(parents=True, exist_ok=True)
    execute(["zstd", "-dfq", str(GOLDEN / f"{name}.csv.zst"), "-o", str(plain)])
    return f"../../{plain.name}"


def _golden_job(case: dict[str, Any]) -> str:
    words = ["replay", _golden_trace(case["trace"]), case["policy"]]
    words += [str(case["capacity_bytes"]), str(case.get("l1_bytes", 0))]
    words += [f"{key}={str(value).lower()}" for key, value in case["settings"].items()]
    return " ".join(words)


def _with_absent_counters(case: dict[str, Any]) -> dict[str, Any]:
    tiers = {tier: _with_absent_counters(case[tier]) for tier in ("l1", "l2") if tier in case}
    too_big = case.get("l2", {}).get("too_big_blocks")
    return {"failed_inserts": 0, "too_big_blocks": too_big} | case | tiers


def _report(passed: bool, result: str) -> bool:
    print(f"{'ok  ' if passed else 'FAIL'} {result}", flush=True)
    return passed
