"""Every figure in expected.json came from HBase's own classes, and must match exactly."""

import json
from itertools import accumulate
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
CASES = json.loads((FOLDER / "expected.json").read_text())
NOT_FIGURES = {"trace", "settings", "repeatable", "hits_every_10000", "l1", "l2"}


def name(case):
    parts = [case["trace"], case["policy"], case["capacity_bytes"] >> 20, case["hbase"]]
    return "-".join(map(str, parts + list(case["settings"].values())))


@pytest.mark.parametrize("case", CASES, ids=name)
def test_matches_hbase(bcsim, case):
    flags = ["--hbase", case["hbase"], "--window", 10000]
    if "l1_bytes" in case:
        flags += ["--l1-size", f"{case['l1_bytes']}B"]
    trace = FOLDER / f"{case['trace']}.csv.zst"
    size = f"{case['capacity_bytes']}B"
    run = bcsim.run(trace, case["policy"], size, *flags, settings=case["settings"])

    full_windows = [window["hits"] for window in run["windows"] if window["reads"] == 10000]
    assert list(accumulate(full_windows)) == case["hits_every_10000"]
    figures = case.keys() - NOT_FIGURES
    assert {key: run[key] for key in figures} == {key: case[key] for key in figures}
    for tier in case.keys() & {"l1", "l2"}:
        assert {key: run[tier][key] for key in case[tier]} == case[tier]
