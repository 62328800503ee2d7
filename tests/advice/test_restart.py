"""What a restart costs, and the changes that need none."""

import math
from dataclasses import replace

import hfiles
import pytest
from captures import INDEX_FILE, SHARE, SIZE, SLOTS, Family, bucket_cache, capture, change_of

# The cache holds all 900 blocks, and each is read about ten times.
FITS = Family("t", 900, reads=9000, listed=900)
# The cache holds 900 of these, and twice the cache holds them all.
WIDE = Family("t", 1700, reads=60_000, listed=900)
ON_WRITE = "hbase.rs.cacheblocksonwrite"


def test_a_cold_start_misses_each_block_once(bcsim, write):
    trace = write(capture(FITS, site={SHARE: 0.1}))
    (warm,), (cold,) = (bcsim.json("run", trace, "--start", s)["runs"] for s in ("warm", "cold"))
    blocks = bcsim.summary(trace)["blocks"]
    assert (warm["misses"], cold["misses"], cold["cold_misses"]) == (0, blocks, blocks)
    assert cold["warm_hit_ratio"] == dict.fromkeys(
        ("low", "high"), pytest.approx(cold["hit_ratio"])
    )


def test_a_cold_start_holds_for_a_curve_and_a_pipe(bcsim, write):
    text, flags = capture(FITS, site={SHARE: 0.1}), ("--policy=lru", "--size=1g", "--start=cold")
    (piped,) = bcsim.json("run", "-", *flags, stdin=text.encode())["runs"]
    (point,) = bcsim.json("curve", write(text), *flags)["runs"]
    assert piped["misses"] == point["misses"] == bcsim.summary(write(text))["blocks"]


def test_a_cold_start_is_refused_where_it_would_blind_the_gate(bcsim, write):
    trace = write(capture(FITS, site={SHARE: 0.1}))
    assert "run and curve" in bcsim.error("advise", trace, "--start=cold")
    assert "neither cold nor warm" in bcsim.error("run", trace, "--start=hot")


@pytest.mark.parametrize("listed", [900, 0])
def test_the_cost_of_a_restart_is_that_of_theory(bcsim, write, listed):
    """After n reads of N blocks, an empty cache has missed N(1 - e^(-n/N)), and today's mn."""
    advice = bcsim.json("advise", write(capture(replace(WIDE, listed=listed), site={SHARE: 0.06})))
    (doubling,) = (change for change in advice["changes"] if change["title"] == "Double the cache")
    blocks, missed, per_second = WIDE.blocks, 1 - advice["today"]["hit_ratio"], WIDE.reads / 600
    caught_up = -blocks * math.log(missed)
    cost = doubling["restart"]
    assert cost["recovered"]
    assert cost["extra_storage_reads"] == pytest.approx(
        blocks * (1 - missed) - missed * caught_up, rel=0.2
    )
    assert 0.4 < cost["recovery_seconds"] * per_second / caught_up < 1.2
    paid = cost["payback_seconds"] * per_second
    assert blocks * (1 - math.exp(-paid / blocks)) == pytest.approx(missed * paid, rel=0.1)


def test_a_trace_that_ends_before_the_recovery_promises_no_payback(bcsim, write):
    trace = write(capture(replace(FITS, reads=700), site={SHARE: 0.1}))
    found = bcsim.json("tune", trace, "--size=200m")
    cost = found["recommended"]["restart"]
    assert (cost["recovered"], cost["payback_seconds"]) == (False, None)


def test_plan_prices_its_restart_and_a_saved_index_is_lost_with_a_new_size(bcsim, write):
    site = bucket_cache(96, "file:/c") | {INDEX_FILE: "/i"}
    found = bcsim.json("plan", write(capture(WIDE, site=site)), "--target=0.9")["recommended"]
    assert found["properties"][SIZE] != "96"
    assert found["restart"]["extra_storage_reads"] > 200


def factors_change(bcsim, write, release, attributes=""):
    site = bucket_cache(24, "file:/c", share=0.0003) | {SLOTS: "66560"}
    text = hfiles.capture(hfiles.Table(), site=site, release=release)
    trace = write(text.replace("# family:", f"# family: other f {attributes}\n# family:"))
    return change_of(bcsim.json("advise", trace), "hbase.bucketcache.minfactor")


def test_bucket_factors_need_no_restart_from_2_6_3(bcsim, write):
    change = factors_change(bcsim, write, "2.6.3")
    for procedure in (change, change["undo"]):
        assert "update_all_config" in procedure["steps"][-1]
    assert change["restart"] is None


@pytest.mark.parametrize(
    ("release", "attributes"),
    [("2.6.2", ""), ("2.6.3", "CACHE_DATA_ON_WRITE=true"), ("2.6.3", f"{ON_WRITE}=true")],
)
def test_update_config_is_not_advised_where_it_fails_or_resets(bcsim, write, release, attributes):
    change = factors_change(bcsim, write, release, attributes)
    assert change["steps"][-1].startswith("Restart")
    assert change["restart"]["extra_storage_reads"] > 0


@pytest.mark.parametrize(("share", "is_kept"), [(0.187, True), (0.2, False)])
def test_a_plan_does_not_restart_a_server_to_free_a_sliver(bcsim, write, share, is_kept):
    # The blocks take 185 MiB, and today's cache has 191 or 205.
    trace = write(capture(Family("t", 2950, reads=59_000, listed=2950), site={SHARE: share}))
    plan = bcsim.json("plan", trace, "--target=0.97")
    today, recommended = plan["today"]["capacity_bytes"], plan["recommended"]["capacity_bytes"]
    assert plan["policies"][0]["size_range"]["high_bytes"] < today
    assert (recommended == today) == is_kept
    assert ("Keep the configuration" in plan["recommended"]["steps"][0]) == is_kept
