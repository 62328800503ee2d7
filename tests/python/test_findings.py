"""Findings and labels, from results small enough to work out by hand."""

import pytest

from bcsim._document import read_result
from bcsim._report.findings import findings
from bcsim._report.study import featured, make_studies
from bcsim._report.style import Palette


def study_of(*paths, size=None):
    (study,) = make_studies([read_result(str(path)) for path in paths], size)
    return study


@pytest.fixture
def say(result_file):
    return lambda *runs, **members: " ".join(findings(study_of(result_file(*runs, **members))))


def labels(*paths):
    return [series.label for series in study_of(*paths).series]


def test_one_bare_run(say):
    assert say(("lru", 64, 0.5)) == "At 64 MiB, lru answers 50.0% of reads from the cache."


def test_best_and_worst_are_compared_by_their_misses(say):
    text = say(("bucket", 64, 0.7), ("arc", 64, 0.8), ("slab", 64, 0.75, {"hbase": "0.98.6"}))
    assert "arc has the best hit ratio, 80.0%" in text
    assert "bucket has the lowest, 70.0%, and misses 50% more often" in text
    assert "HBase's own caches is slab, with 75.0%: 5.0 points behind" in text


def test_a_tie_has_no_winner(say):
    assert "a and b do equally well" in say(("a", 1, 1.0), ("b", 1, 1.0))
    assert "a and b share the best" in say(("a", 1, 1.0), ("b", 1, 1.0), ("c", 1, 0.0))


def test_a_lead_that_changes_with_size(say):
    text = say(("a", 1, 0.1), ("a", 2, 0.6), ("b", 1, 0.3), ("b", 2, 0.5))
    assert "At 2 MiB, a has the best" in text
    assert "a is up to 20.0 points behind b (at 1 MiB)" in text
    assert "The last step, from 1 MiB, still gains 50.0 points" in text


def test_a_curve_that_flattens_and_dips(say):
    text = say(("a", 1, 0.5), ("a", 2, 0.48), ("a", 4, 0.8), ("a", 8, 0.805))
    assert "within one point of its best at 4 MiB" in text
    assert "a loses 2.0 points from 1 MiB to 2 MiB" in text


def test_growth_ends_where_only_first_reads_miss(say):
    counts = {"reads": 100, "cold_misses": 10}
    assert "cannot show what more would gain" in say(("a", 1, 0.5, counts), ("a", 2, 0.895, counts))
    assert "still gains 30.0 points" in say(("a", 1, 0.5, counts), ("a", 2, 0.8, counts))


def test_a_dip_within_the_sampling_error_is_no_finding(say):
    sampled = {"sample_rate": 0.01, "hit_ratio_error": 0.02}
    text = say(("a", 1, 0.5, sampled), ("a", 2, 0.48, sampled))
    assert "loses" not in text
    assert "a sample of 1% of the blocks, with an estimated error of up to 2.0 points" in text


def test_a_bound_is_never_the_winner(say):
    counts = {"reads": 200, "cold_misses": 10}
    text = say(("lru", 1, 0.5, counts), ("pfoo-l", 1, 0.9, {"bound": True}))
    assert text.startswith("At 1 MiB, lru answers 50.0%")
    assert "no policy could exceed 90.0% at 1 MiB" in text
    assert "5.0% of reads are a block's first in this trace" in text


def test_belady_is_not_called_a_limit(say):
    text = say(("lru", 1, 0.5), ("belady", 1, 0.9, {"bound": False}))
    assert text.startswith("At 1 MiB, lru answers 50.0%")
    assert "optimal only for blocks of one size" in text
    assert "no policy could" not in text


def test_the_warm_range_is_given_only_when_it_is_wide(say):
    def with_range(high):
        return say(("a", 1, 0.5, {"warm_hit_ratio": {"low": 0.5, "high": high}}))

    assert "would have answered 50.0% to 62.0% of these reads" in with_range(0.62)
    assert "would have" not in with_range(0.504)


def test_hits_that_a_prefetch_bought_are_not_called_a_saving(say):
    text = say(
        ("a", 1, 0.9, {"storage": {"reads": 700}}), ("b", 1, 0.6, {"storage": {"reads": 400}})
    )
    assert "But b reads least from storage: 400 times, against 700 for a" in text


def test_waste_counts_only_in_a_cache_that_was_full(say):
    space = {"payload": 60, "overhead": 0, "internal": 10, "stranded": 25, "tail": 0, "free": 5}
    full = say(("bucket", 1, 0.5, {"space": space, "evicted_blocks": 9}))
    assert "bucket loses 35% of its memory at 1 MiB, chiefly to free slots" in full
    roomy = say(("bucket", 1, 0.5, {"space": space, "evicted_blocks": 0}))
    assert "loses" not in roomy
    assert "No cache had to evict at 1 MiB" in roomy


def test_tenants_and_who_evicts_them(say):
    def group(name, hit_ratio, age):
        shares = {"read_share": 0.5, "resident_share": 0.5, "evictions": 100}
        return {"name": name, "hit_ratio": hit_ratio, "mean_idle_age": age, **shares}

    pairs = [("big", "small", 30), ("small", "small", 10), ("small", "big", 500)]
    tenant = {
        "groups": [group("big", 0.9, 400), group("small", 0.2, 100)],
        "evictions": [{"evictor": e, "victim": v, "bytes": size} for e, v, size in pairs],
    }
    text = say(("lru", 1, 0.55, {"fairness": {"tenant": tenant}}))
    assert "from 20.0% for “small” to 90.0% for “big”" in text
    assert "75% make room for the inserts of “big”" in text
    assert "blocks of “big” may lie unused 4 times as long as blocks of “small”" in text


def test_latency_and_tiers(say):
    slow = {"timed": {"latency_ms": {"mean": 2}, "storage_reads_per_second": 40}}
    fast = {"timed": {"latency_ms": {"mean": 0.5}}, "l1_bytes": 1 << 20, "l1": {"hit_ratio": 0.3}}
    text = say(("a", 8, 0.5, slow), ("b", 8, 0.7, fast))
    assert "from 500 µs with b (+1 MiB L1) to 2 ms with a (40 storage reads a second)" in text
    assert "the first tier answers 30.0% of reads and the second 40.0%" in text


def test_a_fleet_names_its_worst_and_missing_servers(fixtures):
    text = " ".join(findings(study_of(fixtures / "fleet-v1.json")))
    assert "the worst is rs2 (25.0%); the best is rs1 (75.0%)" in text
    assert "leave out 1 server that could not be replayed: rs3" in text


def test_labels_name_only_what_differs(result_file):
    def run(release, factor, mib):
        settings = {"hbase.bucketcache.minfactor": factor, "default.that.moved": release}
        return ("bucket", mib, factor, {"hbase": release, "settings": settings})

    settings = [run("2.6.6", factor, mib) for factor in (0.8, 0.9) for mib in (1, 2)]
    assert labels(result_file(*settings)) == ["bucket (minfactor=0.8)", "bucket (minfactor=0.9)"]
    releases = result_file(run("1.7.2", 0.8, 1), run("2.6.6", 0.8, 1))
    assert labels(releases) == ["bucket (1.7.2)", "bucket (2.6.6)"]


def test_files_of_one_trace_join_but_never_hide_a_run(result_file):
    first = result_file(("lru", 1, 0.5), name="a.json")
    assert labels(first, result_file(("lru", 1, 0.5), ("lru", 2, 0.6))) == ["lru"]
    assert labels(first, result_file(("lru", 1, 0.4, {"sample_rate": 0.1}))) == [
        "lru",
        "lru (sampled)",
    ]
    assert labels(first.name, result_file(("lru", 1, 0.4)).name) == [
        "lru (a.json)",
        "lru (result.json)",
    ]


def test_the_size_in_focus(result_file):
    runs = [("lru", mib, 0.5, {"evicted_blocks": int(mib < 8)}) for mib in (1, 2, 4, 8, 16)]
    assert study_of(result_file(*runs)).focus == 2 << 20
    assert study_of(result_file(*runs), size=15 << 20).focus == 16 << 20


def test_a_crowded_figure_keeps_the_extremes_and_hbases_own(result_file):
    runs = [("a", 1, 0.9), ("b", 1, 0.8), ("slab", 1, 0.5, {"hbase": "0.98.6"}), ("c", 1, 0.1)]
    caches = featured(study_of(result_file(*runs)).caches, 3)
    assert [cache.label for cache in caches] == ["a", "slab", "c"]


def test_ten_policies_get_ten_colours(result_file):
    series = study_of(result_file(*[(name, 1, 0.5) for name in [*"abcdefghi", "slab"]])).series
    palette = Palette(one.policy for one in series)
    assert len({palette.colour(one) for one in series}) == 10


def test_joined_windows_keep_their_reads_and_hits(result_file):
    windows = [{"reads": 100, "hits": 50}, {"reads": 100, "hits": 80}, {"reads": 25, "hits": 20}]
    (run,) = study_of(result_file(("lru", 1, 0.6, {"windows": windows}))).runs
    assert [(w.end_reads, w.hit_ratio) for w in run.windows] == [(100, 0.5), (225, 0.8)]
