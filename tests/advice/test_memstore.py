"""The MemStore's share is offered where it is idle, and is never guessed at where it is not."""

import pytest
from captures import ENGINE, GIB, MIB, SHARE, SIZE, change_of, reason_for
from hfiles import Table, capture, flush, memstore

MEMSTORE, MAX_LOGS = "hbase.regionserver.global.memstore.size", "hbase.regionserver.maxlogs"
TITLE = "Give the MemStore's idle share of the heap to the cache"
CANNOT_TELL = "a capture cannot tell what this change to the MemStore does"
HALF = f"--set={MEMSTORE}=0.2", f"--set={SHARE}=0.3"
TABLE = Table(skew=1, gets=10_000)


def server(notes, heap=100 * MIB, site=None, **options):
    """Its MemStore may hold 38 MiB, its cache 10 MiB, and its table has 29 MiB."""
    return capture(TABLE, site=site or {SHARE: 0.1}, heap=heap, notes=notes, **options)


def test_an_idle_share_goes_to_the_cache_with_a_margin(bcsim, write):
    """Twice 8 MiB, below the mark of 95%, is 17% of the heap, and 20% in round steps."""
    change = change_of(bcsim.json("advise", write(server(memstore(8, 7, 8, 6)))), MEMSTORE)
    assert change["properties"][MEMSTORE] == "0.2"
    assert change["properties"][SHARE] == "0.3"
    assert (change["needs_memory"], change["jvm_options"]) == (False, None)
    assert any("memStoreHeapSize stays well under 19 MiB" in step for step in change["steps"])


@pytest.mark.parametrize(
    "notes",
    [
        memstore(20, 20, 20),
        [*memstore(2, 2), flush("pressure")],
        [*memstore(2, 2), flush("wal")],
        # A MiB every 100 seconds is 36 MiB before the hourly flush.
        memstore(1, 2, 3, 4, 5, 6),
        [*memstore(4, 5, 6), flush("timer"), *memstore(7, 1, 2, 3)],
        memstore(*[1] * 37, 2, 3, 4),
    ],
    ids=["half full", "pressure", "WAL", "still growing", "growing after a flush by age", "late"],
)
def test_a_share_that_may_be_needed_stays(bcsim, write, notes):
    trace = write(server(notes))
    assert "--workload" in reason_for(bcsim.json("advise", trace), TITLE)
    assert CANNOT_TELL in " ".join(bcsim.json("run", trace, *HALF)["warnings"])


@pytest.mark.parametrize(("share", "printed"), [(0.025, "0.225"), (0.1, "0.3")])
def test_the_new_share_of_the_cache_is_a_plain_number(bcsim, write, share, printed):
    trace = write(server(memstore(8, 7, 8, 6), site={SHARE: share}))
    assert change_of(bcsim.json("advise", trace), MEMSTORE)["properties"][SHARE] == printed


def test_one_busy_server_keeps_the_share_of_its_group(bcsim, write):
    servers = write(server(memstore(2, 2)), "rs1.csv"), write(server(memstore(30, 30)), "rs2.csv")
    assert "30 MiB" in reason_for(bcsim.json("advise", "--cluster", *servers), TITLE)


def test_the_wal_limit_stays_what_it_was(bcsim, write):
    """Twice 40 MiB in files of 1 MiB are 80, and a tenth of the heap would allow 32."""
    site = {SHARE: 0.1, "hbase.regionserver.hlog.blocksize": 2 * MIB}
    trace = write(server(memstore(1, 1), site=site))
    assert change_of(bcsim.json("advise", trace), MEMSTORE)["properties"][MAX_LOGS] == "80"
    assert "would fall from 80 to 40" in " ".join(bcsim.json("run", trace, *HALF)["warnings"])


def test_with_an_off_heap_cache_the_heap_shrinks_by_as_much(bcsim, write):
    site = {SHARE: 0.01, ENGINE: "offheap", SIZE: 32}
    large = Table(rows=60_000, cell=3000, skew=1, gets=30_000)
    advice = bcsim.json("advise", write(capture(large, site=site, heap=GIB, notes=memstore(1, 1))))
    change = change_of(advice, MEMSTORE)
    assert change["jvm_options"] == "-Xmx736m -XX:MaxDirectMemorySize=1312m"
    assert (change["properties"][SIZE], change["needs_memory"]) == ("320", False)
    assert any("-Xms" in step for step in change["steps"])


@pytest.mark.parametrize("command", ["run", "curve", "advise"])
def test_without_evidence_every_command_points_to_a_workload(bcsim, write, command):
    warnings = " ".join(bcsim.json(command, write(server([])), *HALF)["warnings"])
    assert CANNOT_TELL in warnings
    assert "--workload" in warnings


def test_plan_and_tune_print_no_share_that_they_cannot_vouch_for(bcsim, write):
    trace = write(server([]))
    planned = bcsim.json("plan", trace, HALF[0], "--target=0.5", code=1)
    assert planned["recommended"] is None
    assert CANNOT_TELL in " ".join(planned["warnings"])
    tuned = bcsim.json("tune", trace, *HALF)
    assert MEMSTORE not in tuned["recommended"]["properties"]
    assert CANNOT_TELL in " ".join(tuned["warnings"])


def test_a_safe_change_of_share_earns_no_warning(bcsim, write):
    assert "MemStore" not in " ".join(
        bcsim.json("run", write(server(memstore(2, 2))), *HALF)["warnings"]
    )


@pytest.mark.parametrize(("later", "verdict"), [([], "better"), ([flush("pressure")], "unknown")])
def test_verify_replays_a_share_only_while_no_flush_is_forced(bcsim, write, later, verdict):
    before = write(server(memstore(2, 2)), "a.csv")
    after = write(server([*memstore(2, 2), *later], site={SHARE: 0.4, MEMSTORE: 0.1}), "b.csv")
    assert bcsim.json("verify", "--before", before, "--after", after)["verdict"] == verdict
