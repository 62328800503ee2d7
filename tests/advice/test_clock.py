"""Advice on a whole day: its hours, its peak, and the part that checks a change."""

import random

import pytest
from captures import SHARE, Family, capture, change_of

pytestmark = pytest.mark.many_replays

HOUR = 3600
# The cache holds about 930 blocks.
SITE = {SHARE: 0.06}
USERS, LOGS = Family("users", 900), Family("logs", 10**6)


def day(*loads, start=0):
    """Each load is a family, its first and last hour, and its reads in each of those hours."""
    dice = random.Random(1)
    rows = sorted(
        (start + HOUR * dice.uniform(first, end), family.row("read", dice.randrange(family.blocks)))
        for family, first, end, rate in loads
        for _ in range(round(rate * (end - first)))
    )
    # This release has no TinyLFU, which would mend the same loads.
    families = {load[0].table: load[0] for load in loads}.values()
    head = capture(*families, site=SITE, release="2.2.7")
    return head + "".join(f"{time:.3f},{row}\n" for time, row in rows)


def test_a_change_that_loses_the_night_says_so(bcsim, write, this_python, tmp_path):
    # By day `logs` only pushes `users` out. For one hour at night, 50 of its blocks are hot.
    hot_logs = Family("logs", 50)
    trace = write(day((USERS, 0, 24, 3000), (LOGS, 8, 24, 1500), (hot_logs, 2.5, 3.5, 800)))
    change = change_of(bcsim.json("advise", trace), "BLOCKCACHE")
    (hour,) = change["worse_hours"]
    assert hour["start"] == 2.5 * HOUR
    assert hour["storage_reads_after"] == pytest.approx(800, rel=0.05)
    text = " ".join(bcsim("advise", trace, "-o", tmp_path / "day.html").stdout.split())
    assert "It loses in one hour: from 02:30 to 03:30" in text
    assert "Storage reads by the clock" in (tmp_path / "day.html").read_text()
    timeline = change["timeline"]
    total = sum(timeline["storage_reads_per_second"]) * timeline["step_seconds"]
    assert total == pytest.approx(change["storage_reads"], rel=0.01)


@pytest.mark.parametrize("busy", [(0, 8), (20, 24)])
def test_a_change_for_some_hours_is_found_and_confirmed_wherever_they_lie(bcsim, write, busy):
    trace = write(day((USERS, 0, 24, 3000), (LOGS, *busy, 3000)))
    change = change_of(bcsim.json("advise", trace), "BLOCKCACHE")
    assert change["held_out_saving"] == pytest.approx(change["storage_reads_saved"], abs=0.05)
    assert change["worse_hours"] == []


def test_a_plan_for_the_peak_holds_in_the_worst_stretch(bcsim, write):
    # For a quarter of an hour, 2,000 blocks are read ten times a second. Missing only three of
    # those reads takes 70% of them, and LruBlockCache is about 96% full.
    wide, midnight = Family("wide", 2000), 20_000 * 24 * HOUR
    trace = write(day((wide, 0, 24, 1800), (wide, 13.1, 13.35, 34_200), start=midnight))
    flags = "plan", trace, "--target=3/s", "--warmup=6h"
    plan = bcsim.json(*flags, "--peak=15min")
    assert plan["recommended"]["capacity_bytes"] == pytest.approx(1400 * wide.size / 0.96, rel=0.04)
    assert plan["peak"]["start"] - midnight == pytest.approx(13.1 * HOUR, abs=60)
    assert plan["peak"]["storage_reads_per_second"] <= 3
    assert "UTC" in bcsim(*flags, "--peak=15min").stdout
    assert bcsim.json(*flags)["recommended"]["capacity_bytes"] < 100 * wide.size


def test_a_short_capture_after_a_gap_can_be_the_peak(bcsim, write):
    trace = write(day((Family("few", 20), 0, 2, 3000), (Family("wide", 500), 11, 11.08, 120_000)))
    plan = bcsim.json("plan", trace, "--target=3/s", "--peak=15min")
    assert plan["peak"]["start"] == 11 * HOUR
    assert plan["recommended"]["capacity_bytes"] > 450 * 2**16


def test_a_peak_needs_a_trace_and_a_target_that_have_one(bcsim, write):
    trace = write(capture(Family("t", 10, reads=500), site=SITE))
    assert "lasts only" in bcsim.error("plan", trace, "--target=0.9", "--peak=15min")
    assert "for all reads" in bcsim.error("plan", trace, "--target=t=0.9", "--peak=1min")
