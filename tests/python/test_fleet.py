"""`bcsim fleet` on this machine."""

import json
import os
from pathlib import Path

import pytest

from bcsim import BcsimError
from bcsim._fleet import tasks
from bcsim._fleet.command import fleet as fleet_command

CACHE = ("--policy", "lru", "--size", "2blocks")
# With room for two blocks: 6 hits in 8 reads, 1 in 4, and none in 4.
TRACES = {"rs1": "aabbabab", "rs2": "aabc", "rs3": "abca"}


@pytest.fixture
def traces(write):
    return [write("\n".join(["key", *keys, ""]), f"{name}.csv") for name, keys in TRACES.items()]


@pytest.fixture
def fleet(capsys):
    """Returns the result, and the servers that were replayed for it."""

    def run(*words, code=0):
        assert fleet_command([*map(str, words), "--json"]) == code
        output = capsys.readouterr()
        replayed = [line.split()[1] for line in output.err.splitlines() if line.startswith("[")]
        return json.loads(output.out), sorted(replayed)

    return run


@pytest.fixture
def stand_in(bcsim, write, monkeypatch):
    """Swaps the program for one that reports another version."""

    def swap(version):
        script = f'[ "$1" = --version ] && exec echo {version}\nexec {bcsim.program} "$@"\n'
        path = write("#!/bin/sh\n" + script, "other-bcsim")
        path.chmod(0o755)
        monkeypatch.setenv("BCSIM", str(path))

    return swap


def test_merges_by_reads_and_names_the_worst(fleet, traces):
    result, _ = fleet(*traces, *CACHE)
    (run,) = result["runs"]
    assert (run["reads"], run["hits"], run["cold_misses"]) == (16, 7, 8)
    assert run["hit_ratio"] == run["byte_hit_ratio"] == 7 / 16
    assert run["worst_servers"] == ["rs3", "rs2", "rs1"]
    assert run["capacity_bytes"] == 2 << 16
    assert sum(run["space"].values()) == 3 * run["capacity_bytes"]


def test_a_bound_is_merged_too(fleet, traces):
    # With room for all three blocks, only the 8 first uses miss.
    (run,) = fleet(*traces, "--policy=pfoo-l", "--size=3blocks")[0]["runs"]
    assert (run["bound"], run["hit_ratio"]) == (True, 0.5)


def test_a_what_if_reaches_the_servers_that_have_its_table(fleet, write):
    one = write("key,size,tenant\na,100,users\na,100,users\nb,10,logs\nb,10,logs\n", "one.csv")
    two = write("key,size,tenant\na,100,users\na,100,users\n", "two.csv")
    (run,) = fleet(one, two, *CACHE, "--set=table.logs.BLOCKCACHE=false")[0]["runs"]
    assert (run["storage"]["reads"], run["storage"]["bytes"]) == (4, 220)
    assert [(t["name"], t["bytes"]) for t in run["storage"]["tables"]] == [
        ("logs", 20),
        ("users", 200),
    ]
    with pytest.raises(BcsimError, match=r"on every server, .* did you mean 'logs'"):
        fleet(one, two, *CACHE, "--set=table.log.BLOCKCACHE=false")


def test_the_warm_range_is_weighted_by_reads(bcsim, fleet, traces):
    alone = [bcsim.run(trace, "lru", "2blocks")["warm_hit_ratio"] for trace in traces]
    merged = fleet(*traces, *CACHE)[0]["runs"][0]["warm_hit_ratio"]
    assert merged["low"] < merged["high"]
    for end, value in merged.items():
        assert value == pytest.approx((2 * alone[0][end] + alone[1][end] + alone[2][end]) / 4)


def test_an_empty_folder_fails_alone(fleet, traces):
    Path("empty").mkdir()
    result, _ = fleet("empty", *traces, *CACHE, code=1)
    assert [failure["name"] for failure in result["fleet"]["failed"]] == ["empty"]


def test_prints_a_table(bcsim, traces):
    rows = [line.split() for line in bcsim("fleet", *traces, *CACHE).stdout.splitlines()]
    (row,) = (" ".join(row) for row in rows if row[:1] == ["lru"])
    assert row.startswith("lru 128 KiB 43.75% ")
    assert row.endswith(" 9 rs3 0.00%, rs2 25.00%, rs1 75.00%")


def test_timed_runs_add_their_load(bcsim, fleet, traces):
    timed = ["--timed", "--rate", "1"]
    alone = [bcsim.run(trace, "lru", "2blocks", *timed)["timed"] for trace in traces]
    merged = fleet(traces[0], *timed, *CACHE, *traces[1:])[0]["runs"][0]["timed"]
    means = [figures["latency_ms"]["mean"] for figures in alone]
    assert merged["latency_ms"]["mean"] == pytest.approx((2 * means[0] + means[1] + means[2]) / 4)
    assert merged["storage_reads"] == 9


def test_a_bad_trace_fails_alone_and_is_tried_again(fleet, traces, write):
    bad = write("key,size\na,1\nb,many\n", "bad.csv")
    result, _ = fleet(bad, *traces, "absent.csv", *CACHE, code=1)
    assert result["runs"] == fleet(*traces, *CACHE)[0]["runs"]
    assert [failure["name"] for failure in result["fleet"]["failed"]] == ["bad", "absent"]
    assert "many" in result["fleet"]["failed"][0]["error"]
    assert fleet(bad, *traces, *CACHE, code=1)[1] == ["bad"]


def test_a_rerun_does_only_what_changed(fleet, traces):
    first, replayed = fleet(*traces, *CACHE)
    assert replayed == ["rs1", "rs2", "rs3"]
    assert fleet(*traces, *CACHE) == (first, [])

    before = traces[1].stat()
    traces[1].write_text("key\na\na\na\na\n")  # the same length, and below the same time
    os.utime(traces[1], ns=(before.st_atime_ns, before.st_mtime_ns))
    result, replayed = fleet(*traces, *CACHE)
    assert (replayed, result["runs"][0]["hits"]) == (["rs2"], 9)

    assert len(fleet(*traces, *CACHE, "--warmup=1")[1]) == 3


@pytest.mark.parametrize("flags", ["--hbase-site=site.xml --heap=1g", "--config=server.json"])
def test_a_change_deep_in_a_site_file_s_includes_is_replayed(fleet, traces, write, flags):
    def capacity_with(share):
        setting = f'<property name="hfile.block.cache.size" value="{share}"/>'
        write(f"<configuration>{setting}</configuration>", "parts/a&b.xml")
        result, replayed = fleet(traces[0], *flags.split())
        return result["runs"][0]["capacity_bytes"] >> 20, replayed

    Path("parts").mkdir()
    write('{"hbase-site": "site.xml", "heap": "1g"}', "server.json")
    write('<configuration><xi:include href="parts/all.xml"/></configuration>', "site.xml")
    write("<configuration><xi:include href = 'a&amp;b.xml'/></configuration>", "parts/all.xml")
    assert capacity_with(0.25) == (256, ["rs1"])
    assert capacity_with(0.25) == (256, [])
    assert capacity_with(0.125) == (128, ["rs1"])


def test_each_link_to_a_site_file_has_its_own_includes(fleet, traces, write):
    def capacities_with(**shares):
        for folder, share in shares.items():
            setting = f'<property name="hfile.block.cache.size" value="{share}"/>'
            write(f"<configuration>{setting}</configuration>", f"{folder}/own.xml")
        result, _ = fleet(traces[0], "--config=servers.json")
        return [run["capacity_bytes"] >> 20 for run in result["runs"]]

    site = write('<configuration><xi:include href="own.xml"/></configuration>', "site.xml")
    for folder in "ab":
        Path(folder).mkdir()
        Path(folder, "site.xml").symlink_to(site)
    cases = [{"hbase-site": f"{folder}/site.xml"} for folder in "ab"]
    write(json.dumps({"heap": "1g", "cases": cases}), "servers.json")
    assert capacities_with(a=0.25, b=0.125) == [256, 128]
    assert capacities_with(b=0.0625) == [256, 64]


def test_a_site_file_that_includes_itself_is_refused(bcsim, this_python, traces, write):
    site = write('<configuration><xi:include href="./site.xml"/></configuration>', "site.xml")
    assert "include itself" in bcsim.error("fleet", traces[0], "--hbase-site", site, "--heap=1g")


def test_a_large_trace_that_changed_is_replayed(fleet, traces, monkeypatch):
    monkeypatch.setattr(tasks, "LARGEST_HASHED_FILE", 0)
    fleet(*traces, *CACHE)
    traces[0].write_text("key\na\n")
    assert fleet(*traces, *CACHE)[1] == ["rs1"]


def test_a_folder_is_one_server_and_may_grow(fleet, write):
    Path("rs").mkdir()
    write("key\na\n", "rs/1.csv")
    assert fleet("rs", *CACHE)[0]["runs"][0]["hits"] == 0
    write("key\na\n", "rs/2.csv")
    assert fleet("rs", *CACHE)[0]["runs"][0]["hits"] == 1


def test_each_config_is_a_task_of_its_own(fleet, traces, write):
    def config(name, size):
        return f"--config={write(json.dumps({'schema': 1, 'policy': 'lru', 'size': size}), name)}"

    result, _ = fleet(*traces, config("a.json", "1blocks"), config("b.json", "2blocks"))
    assert [run["hits"] for run in result["runs"]] == [3, 7]
    result, replayed = fleet(*traces, config("a.json", "1blocks"), config("b.json", "3blocks"))
    assert ([run["hits"] for run in result["runs"]], len(replayed)) == ([3, 8], 3)


def test_a_file_that_a_config_names_is_part_of_the_key(traces, write):
    config = write('{"heap": "1g", /* " */ "hbase_site": "site.xml"}'.encode("utf-16"), "a.json")
    keys = set()
    for content in ("<!--one-->", "<!--two-->", "<!--one-->"):
        write(f"<configuration>{content}</configuration>", "site.xml")
        servers = tasks.name_servers([str(traces[0])])
        keys.add(tasks.make_tasks(servers, [[f"--config={config}"]])[0].key)
    assert len(keys) == 2


def test_another_version_reuses_nothing(fleet, traces, stand_in):
    fleet(*traces, *CACHE)
    stand_in("bcsim 99.0")
    assert len(fleet(*traces, *CACHE)[1]) == 3


def test_a_worker_of_another_version_refuses(traces, stand_in):
    (task,) = tasks.make_tasks(tasks.name_servers([str(traces[0])]), [list(CACHE)])
    stand_in("bcsim 99.0")
    assert "a worker has bcsim 99.0" in tasks.replay(task, 1).message


def test_damaged_work_is_done_again(fleet, traces):
    first, _ = fleet(*traces, *CACHE)
    (kept,) = Path("bcsim-fleet").glob("rs2*")
    kept.write_bytes(kept.read_bytes()[:100])
    assert fleet(*traces, *CACHE) == (first, ["rs2"])


def test_equal_file_names_are_told_apart():
    servers = tasks.name_servers(["a/trace.csv.gz", "b/trace.csv.gz"])
    assert [server.name for server in servers] == ["a/trace", "b/trace"]
    assert [server.name for server in tasks.name_servers(["a.csv", "a.bin"])] == ["a.csv", "a.bin"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--policy=lur", "--size=1m"], "did you mean 'lru'"),
        ([*CACHE, "--polcy=lru"], "unrecognized arguments: --polcy"),
        ([*CACHE, "./rs1.csv"], "given twice"),
        ([*CACHE, "--jobs=0"], "at least 1"),
        ([*CACHE, "--work-dir=rs1.csv"], "cannot make rs1.csv"),
    ],
)
def test_bad_usage_writes_nothing(fleet, traces, words, cause):
    with pytest.raises(BcsimError, match=cause):
        fleet(*traces, *words, "-o", "fleet.json")
    assert not Path("fleet.json").exists()
