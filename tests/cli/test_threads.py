"""Threads never change a result. `scripts/test --threads` runs this under ThreadSanitizer."""

import pytest

SWEEP = "run --policy lru-block,bucket,combined,s3fifo,belady --l1-size 2MiB --size 32MiB"


@pytest.fixture(scope="module")
def trace(bcsim, tmp_path_factory):
    """Long enough for many batches, and with inserts and closed files among its reads."""
    path = tmp_path_factory.mktemp("threads") / "trace.csv.zst"
    workload = bcsim.root / "tests/released/stored/workload-v1.json"
    bcsim("convert", "--workload", workload, "--limit", 40_000, "-o", path)
    return path


@pytest.mark.parametrize(
    "command",
    [
        SWEEP,
        f"{SWEEP} --runs-per-pass 2 --warmup 10%",
        "run --policy lru-block,bucket,lru --size 32MiB --timed",
        "curve --policy lru,lru-block,fifo,pfoo-l --size 4MiB,16MiB",
        "curve --policy lru-block,fifo --size 32MiB,64MiB --sample 0.5",
        "plan --policy lru-block --target 0.6 --limit 10000",
        "tune --policy bucket --size 32MiB --replays 6 --limit 10000",
    ],
)
def test_three_threads_give_the_result_of_one(bcsim, trace, command):
    one, three = (bcsim.json(*command.split(), trace, "--threads", n) for n in (1, 3))
    assert one["runs"]
    assert three == one


def test_batches_are_reused_only_when_every_run_is_done_with_them(bcsim, trace):
    flags = "run", *[trace] * 5, "--policy", "lru,fifo", "--size", "8MiB"
    assert bcsim.json(*flags, "--threads", 3) == bcsim.json(*flags, "--threads", 1)
