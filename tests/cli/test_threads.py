"""Threads never change a result. `scripts/test --threads` runs this under ThreadSanitizer."""

import gzip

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
@pytest.mark.many_replays
def test_three_threads_give_the_result_of_one(bcsim, trace, command):
    one, three = (bcsim.json(*command.split(), trace, "--threads", n) for n in (1, 3))
    assert one["runs"]
    assert three == one


@pytest.mark.many_replays
def test_threads_take_a_server_each(bcsim):
    servers = sorted(bcsim.root.glob("traces/samples/cluster/before/*"))
    question = "plan", "--cluster", *servers, "--target=0.5", "--limit=3000", "--policy=lru-block"
    one, two = (bcsim.json(*question, "--threads", n) for n in (1, 2))
    assert len(one["servers"]) == 3
    assert two == one


def test_threads_share_plain_reads(bcsim, tmp_path):
    path = tmp_path / "zipf.oracleGeneral"
    bcsim("generate", "zipf", "--reads", 150_000, "--keys", 2000, "-o", path)
    flags = "run", path, "--policy", "lru", "--size", "8MiB"
    assert bcsim.json(*flags, "--threads", 2) == bcsim.json(*flags, "--threads", 1)


def test_batches_are_reused_only_when_every_run_is_done_with_them(bcsim, trace):
    flags = "run", *[trace] * 5, "--policy", "lru,fifo", "--size", "8MiB"
    assert bcsim.json(*flags, "--threads", 3) == bcsim.json(*flags, "--threads", 1)


def rows_between(first, end):
    return "".join(
        f"{n},read,{'f' * 30}{n * n % 97},{n % 1000 * 4096},4096,t{n * n % 1201}\n"
        for n in range(first, end)
    )


HEADER = "time,op,file,offset,size,tenant\n"


def outcomes(bcsim, *arguments, code=0):
    command = "run", *arguments, "--policy", "lru", "--size", "8MiB", "--json", "--threads"
    done = [bcsim(*command, threads, code=code) for threads in (1, 2, 4)]
    assert len({(each.stdout, each.stderr) for each in done}) == 1
    return done[0].stdout + done[0].stderr


def test_files_read_ahead_give_the_rows_of_one_thread(bcsim, write):
    untidy = '# dropped: 7\n\n12000,write,"a\n12000,read,b,0,1,c\n",0,1,x\nbad\n'
    reordered = "tenant,time,key\n" + "".join(f"u,20000,k{n % 50}\n" for n in range(30_000))
    texts = [
        HEADER + rows_between(0, 12_000) + untidy + rows_between(12_000, 20_000) + reordered,
        HEADER + rows_between(20_000, 30_000).replace("\n", "\r\n"),
        HEADER + rows_between(30_000, 30_010),
    ]
    files = [write(gzip.compress(text.encode(), 1), f"{n}.gz") for n, text in enumerate(texts)]
    assert '"reads": 60010' in outcomes(bcsim, *files, "--skip-bad-rows")
    assert '"reads": 9000' in outcomes(bcsim, *files, "--limit", 9000)
    assert f"{files[0]}:12007: the row has 1 cells" in outcomes(bcsim, *files, code=2)


def test_a_fault_far_ahead_waits_for_its_turn(bcsim, write):
    whole = gzip.compress((HEADER + rows_between(0, 20_000)).encode(), 1)
    files = write(whole, "1.gz"), write(whole[:-100], "2.gz")
    assert '"reads": 39000' in outcomes(bcsim, *files, "--limit", 39_000)
    assert "the gzip data is truncated" in outcomes(bcsim, *files, code=2)


def test_compressed_records_are_read_ahead(bcsim, trace, tmp_path):
    bcsim("convert", trace, "-o", tmp_path / "trace.oracleGeneral.zst")
    assert '"reads": 40000' in outcomes(bcsim, tmp_path / "trace.oracleGeneral.zst")
