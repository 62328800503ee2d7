"""Advice that would harm a server is not given, or comes with the steps that make it safe."""

import re
import shlex

import pytest
from captures import (
    GIB,
    INDEX_FILE,
    MIB,
    SHARE,
    SIZE,
    SLOTS,
    Family,
    bucket_cache,
    capture,
    change_of,
    reason_for,
)

pytestmark = pytest.mark.many_replays

# Each of these blocks wastes nearly half of its default slot.
WASTEFUL = Family("users", blocks=2400, size=18_500, reads=20_000)


def test_a_larger_cache_off_the_heap_comes_with_its_direct_memory(bcsim, write):
    # A real server died at start with 160 MiB of BucketCache in 128 MiB of direct memory.
    users = Family("users", blocks=1500, reads=15_000)
    trace = capture(users, site=bucket_cache(64, share=0.1), release="2.4.17", direct=128 * MIB)
    changes = bcsim.json("advise", write(trace))["changes"]
    larger = [change for change in changes if float(change["properties"].get(SIZE, 0)) >= 128]
    assert larger
    for change in larger:
        amount, unit = re.search(r"DirectMemorySize=(\d+)([mg])", change["jvm_options"]).groups()
        # The real classes started with 44 MiB to spare.
        assert int(amount) * (1024 if unit == "g" else 1) >= float(change["properties"][SIZE]) + 44


def test_new_slots_come_with_the_deletion_of_the_saved_index(bcsim, write):
    # After a plain restart, 352 of 20,000 real gets came back empty.
    site = bucket_cache(64, "file:/ssd/cache") | {INDEX_FILE: "/ssd/index"}
    advice = bcsim.json("advise", write(capture(WASTEFUL, site=site, release="2.4.17")))
    change = change_of(advice, SLOTS)
    for steps in (change["steps"], change["undo"]["steps"]):
        assert [step.split()[0] for step in steps[-3:]] == ["Stop", "Delete", "Start"]
        assert "/ssd/index" in steps[-2]
        assert "begins empty" in steps[-1]


@pytest.mark.parametrize("listed", [0, 40])
@pytest.mark.parametrize("command", ["advise", "tune"])
def test_a_family_that_is_idle_by_day_is_still_cached_at_night(bcsim, write, command, listed):
    def server(reads_of_reports, *others):
        reports = Family("reports", 100, 131_500, reads_of_reports, listed)
        return write(capture(reports, *others, site=bucket_cache(96)))

    users = Family("users", blocks=3500, size=18_500, reads=25_000)
    found = bcsim.json(command, server(0, users))
    slots = (found.get("recommended") or change_of(found, SLOTS))["properties"][SLOTS]
    (night,) = bcsim.json("run", server(2000), f"--set={SLOTS}={slots}")["runs"]
    assert night["storage"]["reads"] == 100 - listed


def quiet_day(seconds=600):
    """`reports` holds a fifth of the cache, in memory, and is read eight times."""
    reports = Family("reports", 200, reads=8, listed=200, in_memory=True)
    users = Family("users", 1050, reads=20_000, listed=780)
    return capture(reports, users, site={SHARE: 0.0625}, seconds=seconds)


def test_a_table_that_the_window_does_not_cover_is_left_alone(bcsim, write):
    advice = bcsim.json("advise", write(quiet_day()))
    assert [change["alter"] for change in advice["changes"] if change["alter"]] == []
    assert "does not cover" in reason_for(advice, "Stop keeping reports in memory")
    assert "does not cover" in reason_for(advice, "Use TinyLFU for the cache on the heap")


def test_a_whole_day_covers_it_but_two_windows_a_day_apart_do_not(bcsim, write):
    def alters(trace):
        return [
            line
            for change in bcsim.json("advise", write(trace))["changes"]
            for line in change["alter"]
        ]

    assert any("'reports'" in line for line in alters(quiet_day(seconds=86_400)))
    late = "86500,read,users-f,0,65700,,users,f,0,1,,\n"
    assert not any("'reports'" in line for line in alters(quiet_day() + late))


@pytest.mark.parametrize("question", ["tune", "plan --target=0.3"])
def test_no_search_gains_by_evicting_that_table(bcsim, write, question):
    trace = write(quiet_day())
    found = bcsim.json(*question.split(), trace)
    site = write(found["recommended"]["hbase_site"], "site.xml")
    (run,) = bcsim.json("run", trace, "--hbase-site", site, "--heap=1g")["runs"]
    cached = {g["name"]: g["resident_bytes"] for g in run["fairness"]["tenant"]["groups"]}
    assert cached["reports"] >= 175 * 65_700


def test_five_thousand_tables_keep_their_names(bcsim, write):
    idle = [Family(f"t{number}", 1, size=4200, listed=1) for number in range(5000)]
    hot, junk = Family("hot", 85, reads=4000), Family("junk", 10**6, reads=400, in_memory=True)
    advice = bcsim.json("advise", write(capture(*idle, hot, junk, site={SHARE: 0.006})))
    assert any(line.startswith("alter 'junk'") for line in advice["changes"][0]["alter"])
    assert len(advice["runs"][0]["storage"]["tables"]) == 5002


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("hbase:acl", "system table of HBase"),
        ("SYSTEM.STATS", "system table of Phoenix"),
        ("SYSTEM:CATALOG", "system table of Phoenix"),
        ("(other)", "not the name of an HBase table"),
    ],
)
def test_only_a_users_table_is_altered(bcsim, write, table, reason):
    hot, junk = Family("hot", 85, reads=4000), Family(table, 10**6, reads=400, in_memory=True)
    advice = bcsim.json("advise", write(capture(hot, junk, site={SHARE: 0.006})))
    assert not any(table in line for change in advice["changes"] for line in change["alter"])
    assert reason in reason_for(advice, f"Stop keeping {table} in memory")


def test_a_heap_that_is_too_small_for_the_index_comes_first(bcsim, write):
    # Two TiB of 65 KiB slots are 33 million blocks, at 250 bytes each or more.
    site = bucket_cache(2 * 2**20, "file:/ssd/cache", share=0.4)
    trace = write(capture(Family("users", 3000, reads=9000), site=site, heap=31 * GIB))
    first, *others = bcsim.json("advise", trace)["changes"]
    assert "too small" in first["title"]
    xmx = int(re.fullmatch(r"-Xmx(\d+)g", first["jvm_options"])[1])
    assert (first["needs_memory"], first["extra_memory_bytes"]) == (True, (xmx - 31) * GIB)
    assert 0.4 * xmx >= 0.4 * 31 + 33e6 * 250 / GIB
    assert any("32 GiB" in note for note in first["notes"])
    assert first["undo"]["jvm_options"] == "-Xmx31g"
    assert all(change["needs_memory"] for change in others if change["jvm_options"])
    assert "CAUTION: Enlarge the heap" in bcsim("advise", trace).stdout


def test_a_larger_heap_is_one_heap_and_no_larger_than_needed(bcsim, write):
    # The serial collector reports 247.5 MiB of -Xmx256m.
    users = Family("users", 3000, reads=20_000)
    trace = write(capture(users, site={SHARE: 0.4}, heap=259_522_560, xmx=256 * MIB))
    (double,) = (c for c in bcsim.json("advise", trace)["changes"] if "Double" in c["title"])
    assert double["jvm_options"] == "-Xmx512m"
    assert "--heap 512m" in double["command"]
    (run,) = bcsim.json(*shlex.split(double["command"])[1:])["runs"]
    assert run["capacity_bytes"] == pytest.approx(0.4 * 2 * 259_522_560)
    assert run["storage"]["reads"] == double["storage_reads"]


def test_a_size_in_bytes_that_would_stop_a_small_master_is_a_share(bcsim, write):
    # A master checks hfile.block.cache.memory.size against its own heap.
    users = Family("users", 3000, size=2 * MIB, reads=20_000)
    trace = write(capture(users, site={SHARE: 0.1}, heap=31 * GIB, release="2.6.4"))
    assert list(change_of(bcsim.json("advise", trace), SHARE)["properties"]) == [SHARE]


def test_the_heap_tuners_ranges_still_start(bcsim, write):
    # The MemStore may grow to 60%, so the cache's least share must stay within 20%.
    keys = {SHARE: 0.15, "hbase.regionserver.global.memstore.size.max.range": 0.6}
    site = "".join(f'<property name="{key}" value="{value}"/>' for key, value in keys.items())
    flags = "--hbase-site", write(f"<configuration>{site}</configuration>", "s.xml"), "--heap=512m"
    trace = write(capture(Family("users", 2300, reads=20_000), site={}))
    double = change_of(bcsim.json("advise", trace, *flags, "--hbase=2.4.17"), SHARE)
    assert float(double["properties"][SHARE]) < 0.21


SCANNED = [Family("hot", 900, reads=9000), Family("cold", 10**6, reads=6000, family="g")]


@pytest.mark.parametrize(("release", "is_safe"), [("2.4.4", False), ("2.4.5", True)])
def test_tiny_lfu_waits_for_its_fix(bcsim, write, release, is_safe):
    trace = write(capture(*SCANNED, site={SHARE: 0.06}, release=release))
    rejected = " ".join(one["reason"] for one in bcsim.json("advise", trace)["rejected"])
    assert ("HBASE-25698" in rejected) != is_safe
    plan = bcsim.json("plan", trace, "--policy=tinylfu", "--target=0.4", code=int(not is_safe))
    assert plan["verdict"] == ("reached" if is_safe else "rejected")


def test_an_upgrade_names_the_faults_of_the_new_release(bcsim, write):
    trace = write(capture(*SCANNED, site=bucket_cache(96), release="2.6.4"))
    (upgrade,) = (c for c in bcsim.json("advise", trace)["changes"] if "Upgrade" in c["title"])
    assert "HBASE-30225" in upgrade["steps"][0]
    assert upgrade["undo"]["flags"] == ["--hbase", "2.6.4"]


@pytest.mark.parametrize(("release", "is_undone"), [("2.4.17", False), ("2.6.4", True)])
def test_an_alter_says_that_update_config_undoes_it(bcsim, write, release, is_undone):
    advice = bcsim.json("advise", write(capture(*SCANNED, site={SHARE: 0.06}, release=release)))
    steps = " ".join(change_of(advice, "BLOCKCACHE")["steps"])
    assert ("update_config" in steps) == is_undone


def test_a_move_off_the_heap_gets_a_slot_for_a_family_of_huge_blocks(bcsim, write):
    families = Family("users", 2000, reads=20_000), Family("video", 1, size=MIB + 900)
    trace = write(capture(*families, site={SHARE: 0.0625}))
    flags = "--policy=combined", "--l1-size=8m", "--target=0.8"
    slots = bcsim.json("plan", trace, *flags)["recommended"]["properties"][SLOTS]
    assert int(slots.split(",")[-1]) > MIB + 900
    typed = bcsim.json("plan", trace, *flags, f"--set={SLOTS}=9216,66560", code=1)
    assert "video/f would be too big" in typed["rejected"][0]["reason"]


def test_a_table_that_the_set_up_lacks_is_not_altered(bcsim, write):
    # The files of a clone bear the name of the table that its snapshot came from.
    source = Family("source", 10**6, in_memory=True)
    reads = [source.row("read", block * 7) for block in range(400)]
    trace = capture(Family("hot", 85, reads=4000), site={SHARE: 0.006}, rows=reads)
    advice = bcsim.json("advise", write(trace))
    assert "set-up has no" in reason_for(advice, "Stop keeping source in memory")


def test_many_small_idle_tables_count_as_one_large(bcsim, write):
    idle = [Family(f"nightly{number}", 10, listed=10, in_memory=True) for number in range(20)]
    busy = Family("hot", 700, reads=9000), Family("cold", 10**6, reads=6000, scanned=True)
    advice = bcsim.json("advise", write(capture(*busy, *idle, site={SHARE: 0.06})))
    assert "does not cover" in reason_for(advice, "Stop scans of all tables from caching")


def test_a_family_with_its_data_in_the_first_tier_keeps_that_tier(bcsim, write):
    def first_tier(attributes):
        users = Family("users", 1900, reads=20_000, attributes=attributes)
        trace = capture(users, site=bucket_cache(64, "file:/c", 0.1), release="1.4.13")
        return bcsim.json("tune", write(trace))["recommended"]["l1_bytes"]

    assert first_tier("") < 0.9 * GIB / 10 < first_tier("CACHE_DATA_IN_L1=true")


def test_a_step_resizes_an_external_cache(bcsim, write):
    site = {SHARE: 0.05, "hbase.blockcache.use.external": "true"}
    trace = write(capture(Family("users", 3000, reads=30_000), site=site))
    changes = {one["title"]: one for one in bcsim.json("advise", trace, "--size=100m")["changes"]}
    assert not any(title.startswith("Move memory") for title in changes)
    assert changes["Double the cache"]["steps"] == [
        "In memcached's own settings, give it 200 MiB for each RegionServer that uses it."
    ]
    assert bcsim.json("plan", trace, "--target=0.5")["today"] is None


def test_rows_without_families_do_not_alter_the_families_of_the_set_up(bcsim, write):
    families = Family("hot", 900, reads=9000), Family("cold", 10**6, reads=6000)
    trace = capture(*families, site={SHARE: 0.06}).replace(",cold,f,", ",cold,,")
    advice = bcsim.json("advise", write(trace))
    assert "which of the families" in reason_for(advice, "Stop caching the data of cold")


def test_direct_memory_has_room_for_a_large_rpc_pool(bcsim, write):
    # HBase pools 4 MiB for each handler, so these take 2,400 MiB.
    site = bucket_cache(64) | {"hbase.regionserver.handler.count": 600}
    trace = capture(Family("users", 1500, reads=15_000), site=site, direct=2560 * MIB)
    found = bcsim.json("plan", write(trace), "--target=0.85")["recommended"]
    assert found["direct_memory_bytes"] >= found["capacity_bytes"] + 2400 * MIB
    assert found["memory"]["direct"]["buffers"] >= 2400 * MIB


def test_a_plan_keeps_room_for_an_idle_table_that_the_day_evicts(bcsim, write):
    night = Family("night", 1400, listed=1400)
    day = Family("web", 400, reads=30_000), Family("once", 10**6, reads=3000)
    trace = write(capture(night, *day, site={SHARE: 0.125}))
    found = bcsim.json("plan", trace, "--target=0.85")["recommended"]
    assert 1400 * 65_700 < found["capacity_bytes"] < 128 * MIB


def test_an_idle_family_beside_a_busy_one_keeps_its_room(bcsim, write):
    idle = Family("shop", 200, listed=200, family="idle")
    busy = Family("shop", 10**6, reads=6000, family="busy"), Family("hot", 800, reads=9000)
    advice = bcsim.json("advise", write(capture(idle, *busy, site={SHARE: 0.06})))
    assert "shop/idle has 200 blocks" in reason_for(advice, "Keep hot in memory")
    assert "NAME => 'busy'" in change_of(advice, "BLOCKCACHE")["alter"][0]
