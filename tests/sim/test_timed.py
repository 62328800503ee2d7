"""The discrete-event engine, against cases worked out by hand and against queueing theory."""

import math
import random

import pytest
from pytest import approx

INSTANT = {
    "bcsim.storage.latency": 0,
    "bcsim.storage.bandwidth": 0,
    "bcsim.lookup.time": 0,
    "bcsim.eviction.time.per.block": 0,
}
ONE_SLOW_WRITER = INSTANT | {
    "hbase.bucketcache.ioengine": "file:/cache",
    "hbase.bucketcache.writer.threads": 1,
    "hbase.bucketcache.writer.queuelength": 2,
    "bcsim.engine.latency": "1s",
    "bcsim.engine.bandwidth": 0,
}


@pytest.fixture
def timed(bcsim, write):
    def run(rows, policy, size, settings, *flags, header="time,op,key"):
        trace = write("\n".join([header, *rows]))
        return bcsim.run(trace, policy, size, "--timed", *flags, settings=settings)

    return run


def hits(run):
    return [window["hits"] for window in run["windows"]]


def test_reads_of_a_block_in_flight_wait_for_the_same_fetch(timed):
    settings = {
        "bcsim.storage.latency": "10ms",
        "bcsim.storage.bandwidth": 0,
        "bcsim.lookup.time": 0,
    }
    run = timed(["0,read,A", "0.004,read,A", "0.01,read,A", "2,read,A"], "lru", "1MiB", settings)
    assert (run["misses"], run["delayed"], run["hits"]) == (1, 1, 2)
    assert run["timed"]["latency_ms"] == approx({"mean": (10 + 6) / 4, "p50": 0, "p99": 10})
    assert run["timed"]["storage_reads_per_second"] == 0.5
    assert run["timed"]["storage_bytes_per_second"] == 32768


def test_fetches_share_the_bandwidth(timed):
    settings = {
        "bcsim.storage.latency": "1s",
        "bcsim.storage.bandwidth": "64KiB",
        "bcsim.lookup.time": 0,
    }
    run = timed(["0,read,A", "0,read,B", "0,read,C"], "lru", "1MiB", settings)
    assert run["timed"]["latency_ms"] == approx({"mean": 3000, "p50": 3000, "p99": 4000})


def test_a_batch_is_synced_once(timed):
    # A is written and synced from 0 to 4 s. B and C share one sync, from 4 to 9 s.
    rows = ["0,insert,A", "0.1,insert,B", "0.2,insert,C"]
    rows += ["3.9,read,A", "4.1,read,A", "8.9,read,B", "9.1,read,B", "9.1,read,C"]
    run = timed(rows, "bucket", "64MiB", ONE_SLOW_WRITER | {"bcsim.engine.sync.time": "3s"})
    assert (run["hits"], run["timed"]["ram_cache_hits"]) == (5, 2)


def test_writer_queue_by_hand(timed):
    # A is written from 0 to 1 s. B and C fill the queue, and D is dropped. B and C go as one batch
    # from 1 to 3 s, so at 2.5 s B is still in ramCache; E has found room behind them.
    rows = ["0,insert,A", "0.1,insert,B", "0.2,insert,C", "0.3,insert,D", "1.5,insert,E"]
    rows += ["2.5,read,B", "2.5,read,A", "10,read,E", "10,read,D"]
    run = timed(rows, "bucket", "64MiB", ONE_SLOW_WRITER, "--window", 1)
    assert hits(run) == [1, 1, 1, 0]
    assert (run["failed_inserts"], run["refused"]["queue_full"]) == (1, 1)
    assert run["timed"]["ram_cache_hits"] == 1
    queues = run["timed"]["writer_queues"]
    assert (queues["batches"], queues["max_depth"], queues["mean_depth"]) == (4, 2, (1 + 2) / 6)
    assert run["timed"]["device_bytes_per_day"] == approx(5 * 65536 * 8640)
    # A hit in ramCache does not promote, so only A and E are multi.
    assert run["fairness"]["priority"]["groups"][1]["held_bytes"] == 2 * 65536


@pytest.mark.parametrize(
    ("wait", "expired", "waited"), [(400, 2, 0.8), (600, 1, 1.0), (5000, 0, 1.0)]
)
def test_prefetch_waits_for_room_one_block_at_a_time(timed, wait, expired, waited):
    # D waits from 0 s, and E only once D is done. Room for both comes at 1 s.
    rows = [f"0,insert,{key}" for key in "ABCDE"] + ["20,read,A"]
    run = timed(
        rows,
        "bucket",
        "64MiB",
        ONE_SLOW_WRITER | {"hbase.bucketcache.queue.addition.waittime": wait},
    )
    assert (run["refused"]["wait_expired"], run["resident_blocks"]) == (expired, 5 - expired)
    assert run["timed"]["writer_queues"]["wait_seconds"] == approx(waited)


def poisson_inserts(load, count=60_000):
    dice = random.Random(5)
    time = 0
    for key in range(count):
        time += dice.expovariate(load)
        yield f"{time:.6f},insert,{key}"
    yield f"{time:.6f},read,0"


@pytest.mark.parametrize("load", [0.5, 1, 2])
def test_a_queue_of_one_loses_what_m_d_1_2_predicts(timed, load):
    settings = ONE_SLOW_WRITER | {"hbase.bucketcache.writer.queuelength": 1}
    run = timed(poisson_inserts(load), "bucket", "8GiB", settings)
    assert run["failed_inserts"] / 60_000 == approx(1 - 1 / (math.exp(-load) + load), abs=0.005)


def test_a_long_queue_holds_what_gated_service_predicts(timed):
    # An M/D/1 block waits load / (2 (1 - load)) for its own write to start (Pollaczek-Khinchine).
    # With gated batches, 1 / (1 + load) of that is spent queued; Little's law gives the depth.
    load = 0.7
    settings = ONE_SLOW_WRITER | {"hbase.bucketcache.writer.queuelength": 1000}
    run = timed(poisson_inserts(load), "bucket", "8GiB", settings)
    assert run["failed_inserts"] == 0
    assert run["timed"]["writer_queues"]["mean_depth"] == approx(
        load**2 / (2 * (1 - load**2)), rel=0.05
    )


def test_longer_queues_cure_the_prefetch_burst(bcsim):
    short, long = bcsim.json("run", "--config", bcsim.root / "configs/prefetch-burst.json")["runs"]
    assert short["settings"]["hbase.bucketcache.writer.queuelength"] == 64
    assert short["misses"] == short["refused"]["queue_full"] > 300
    assert (long["failed_inserts"], long["hit_ratio"]) == (0, 1)


def test_inserts_go_on_during_an_eviction_run_until_the_hard_limit(timed):
    # Blocks are charged 65,736 on top of 1,816. The 16th passes 99% of 1 MiB and starts a run of
    # 16 s; the 19th passes the hard limit of 1,245,708. The run then frees what it set out to: one.
    rows = [f"0,read,{key}" for key in range(25)]
    settings = INSTANT | {"bcsim.eviction.time.per.block": "1s", "bcsim.eviction.timer": 0}
    run = timed(rows, "lru-block", "1MiB", settings, "--window", 25)
    assert (run["refused"]["hard_limit"], run["failed_inserts"]) == (6, 6)
    assert run["windows"][0]["space"]["free"] == 2**20 - 1816 - 19 * 65736
    assert (run["eviction_runs"], run["evicted_blocks"]) == (1, 1)


def test_the_timer_trims_an_idle_cache_and_a_long_gap_costs_nothing(timed):
    # 100 blocks fill 97% of the cache: between the minimum and the acceptable size.
    rows = [f"0,read,{key}" for key in range(100)] + ["9,read,1", "1000000005,read,0"]
    run = timed(rows, "lru-block", "6780000B", INSTANT)
    assert (run["hits"], run["evicted_blocks"]) == (1, 3)
    assert run["eviction_runs"] == 100_000_000


def test_adaptive_lru_skips_blocks_under_heavy_eviction_and_recovers(timed):
    settings = INSTANT | {
        "hbase.lru.cache.heavy.eviction.count.limit": 0,
        "hbase.lru.cache.heavy.eviction.mb.size.limit": 1,
    }
    scan = [f"{key / 100},read,{key}" for key in range(2000)]
    later = [f"100,read,{key}" for key in range(5000, 5100)]
    # Far over the limit, so the first period, which ends just after 10 s, cuts the full 15%.
    run = timed(scan + later, "adaptive-lru", "32MiB", settings)
    assert run["refused"]["not_admitted"] == 150


@pytest.mark.parametrize(("engine", "survives"), [("file:/cache", 1), ("offheap", 0)])
def test_only_a_persistent_file_engine_survives_a_restart(timed, engine, survives):
    settings = {"hbase.bucketcache.ioengine": engine, "hbase.bucketcache.persistent.path": "/map"}
    rows = ["0,read,D,data", "0,read,I,index", "5,insert,W,data", "5,restart,,"]
    rows += ["6,read,D,data", "6,read,I,index", "6,read,W,data"]
    run = timed(
        rows,
        "combined",
        "64MiB",
        settings,
        "--l1-size",
        "1MiB",
        "--window",
        1,
        header="time,op,key,type",
    )
    assert hits(run) == [0, 0, survives, 0, 0]


@pytest.mark.parametrize(("spell", "disabled"), [("50s", False), ("70s", True)])
def test_io_errors_disable_the_cache_only_after_a_minute(timed, spell, disabled):
    settings = {
        "hbase.bucketcache.ioengine": "file:/cache",
        "bcsim.engine.errors.start": "10s",
        "bcsim.engine.errors.duration": spell,
    }
    rows = ["0,read,A", "5,read,A", "11,read,A", "12,read,B", "100,read,A", "100,read,B"]
    run = timed(rows, "bucket", "64MiB", settings, "--window", 1)
    assert hits(run) == [0, 1, 0, 0] + [int(not disabled)] * 2
    assert run["timed"]["cache_disabled"] == disabled


@pytest.mark.parametrize(
    ("policy", "size", "flags", "garbage_blocks"),
    [
        ("lru", "1blocks", [], 2),  # A and B are evicted; the second A stays.
        ("bucket", "64MiB", [], 0),  # Data never touches the heap.
        ("bucket", "64MiB", ["--hbase", "2.2"], 2),  # Each miss is read onto the heap.
        ("bucket", "64MiB", ["--hbase", "1.7"], 3),  # So is the hit.
    ],
)
def test_heap_garbage(timed, policy, size, flags, garbage_blocks):
    run = timed(["0,read,A", "1,read,B", "2,read,A"], policy, size, {}, *flags)
    assert run["timed"]["heap_garbage_bytes_per_second"] == garbage_blocks * 65536 / 2


def test_a_trace_without_times_needs_a_rate(bcsim, write):
    trace = write("key\nA\nA\nA\n")
    assert "--rate" in bcsim.error("run", trace, "--policy", "lru", "--size", "1MiB", "--timed")
    run = bcsim.run(trace, "lru", "1MiB", "--timed", "--rate", 1500)
    assert (run["misses"], run["delayed"], run["hits"]) == (1, 1, 1)
