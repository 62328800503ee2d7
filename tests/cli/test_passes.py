"""Reading a trace more than once: for sizes in percent, and for --runs-per-pass."""

import os
import stat
import threading

import pytest

TWENTY_KEYS = "key\n" + "".join(f"{key}\n" for key in range(20))
TWO_PASSES = ("--policy=lru,fifo", "--size=1g", "--runs-per-pass=1")
REREADING = pytest.mark.parametrize("flags", [TWO_PASSES, ("--policy=lru", "--size=100%")])


@pytest.fixture
def fifo(tmp_path):
    """Makes a named pipe that gives its text once."""

    def make(name, text):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        os.mkfifo(path)
        threading.Thread(target=path.write_text, args=[text], daemon=True).start()
        return path

    return make


@pytest.mark.parametrize("runs_per_pass", [1, 3, 8, 100])
@pytest.mark.parametrize("flags", ["--size=32m,64m", "--size=30%,60% --warmup=10% --limit=50000"])
@pytest.mark.many_replays
def test_passes_change_no_byte_of_the_result(bcsim, flags, runs_per_pass):
    trace = bcsim.root / "tests/golden/mixed.csv.zst"
    command = ("run", trace, "--policy=bucket,pfoo-l,random,belady", *flags.split(), "--json")
    assert bcsim(*command, f"--runs-per-pass={runs_per_pass}").stdout == bcsim(*command).stdout


def test_each_warning_comes_once_and_in_order(bcsim, write):
    command = ("run", write("time,key\n5,A\n4,B\n"), "--policy=adaptive-lru", "--size=1g,2g")
    adapts = "--set=hbase.lru.cache.heavy.eviction.count.limit=0"
    stepped, small, large, short = bcsim(*command, adapts, "--runs-per-pass=1").stderr.splitlines()
    assert "time steps back" in stepped
    assert "at 1 GiB adapts only" in small
    assert "at 2 GiB adapts only" in large
    assert "never fills adaptive-lru at 1 GiB or any larger" in short


def test_a_second_pass_keeps_the_limit_even_from_a_pipe(bcsim):
    command = ["run", "-", "--policy", "lru", "--size", "50%", "--limit", 10, "--warmup", "20%"]
    result = bcsim.json(*command, stdin=TWENTY_KEYS.encode())
    (run,) = result["runs"]
    assert (result["trace"]["reads"], run["reads"], run["capacity_bytes"]) == (10, 8, 5 * 65536)


def test_every_pass_sees_all_of_standard_input(bcsim):
    result = bcsim.json("run", "-", *TWO_PASSES, stdin=(TWENTY_KEYS + "0\n").encode())
    assert result["trace"]["paths"] == ["-"]
    assert [(run["reads"], run["hits"]) for run in result["runs"]] == [(21, 1), (21, 1)]


@REREADING
def test_pipes_of_one_name_stay_apart(bcsim, fifo, flags):
    pipes = [fifo("monday/trace.csv", "key\nA\nB\nC\n"), fifo("tuesday/trace.csv", "key\nA\n")]
    run = bcsim.json("run", *pipes, *flags)["runs"][-1]
    assert (run["reads"], run["hits"]) == (4, 1)


@REREADING
def test_a_pipe_in_a_folder_is_read_whole_each_time(bcsim, fifo, write, flags):
    folder = fifo("capture/1.csv", "key\nA\nB\n").parent
    write("key\nA\n", "capture/2.csv")
    result = bcsim.json("run", folder, *flags, timeout=60)
    assert result["trace"]["paths"] == [str(folder)]
    assert (result["runs"][-1]["reads"], result["runs"][-1]["hits"]) == (3, 1)


@REREADING
@pytest.mark.parametrize(("then", "code"), [([], 0), (["missing.csv"], 2), (["socket"], 2)])
def test_no_copy_of_a_pipe_is_left_behind(bcsim, tmp_path, flags, then, code):
    os.mknod(tmp_path / "socket", stat.S_IFSOCK | 0o600)  # like a pipe, but it cannot be opened
    options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path)}}
    bcsim("run", "-", *then, *flags, stdin=TWENTY_KEYS.encode(), code=code, **options)
    assert os.listdir(tmp_path) == ["socket"]


@REREADING
def test_a_message_about_the_trace_names_it_as_given(bcsim, flags):
    assert "bcsim: -: " in bcsim.error("run", "-", *flags, "--timed", stdin=b"key\nA\n")


@REREADING
def test_a_missing_temporary_folder_is_explained(bcsim, tmp_path, flags):
    environment = os.environ | {"TMPDIR": str(tmp_path / "missing")}
    assert "set TMPDIR" in bcsim.error("run", "-", *flags, stdin=b"key\nA\n", env=environment)
