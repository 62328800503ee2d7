import json
import os

import pytest

IDENTITY = ("case", "policy", "capacity_bytes", "l1_bytes", "hbase", "settings")
TRACE = "key\n" + "".join(f"{key}\n" for key in range(2000))


@pytest.fixture
def files(write, tmp_path):
    (tmp_path / "capture").mkdir()
    write(TRACE, "capture/1.csv")
    write(TRACE, "capture/2.csv")
    write('<configuration><xi:include href="part.xml"/></configuration>', "site.xml")
    part = '<property name="hfile.block.cache.size" value="0.25"/>'
    write(f"<configuration>{part}</configuration>", "part.xml")
    write('{"operations": 10, "tables": [{"name": "t", "rows": 10, "gets": 1}]}', "load.json")
    write(json.dumps({"trace": "capture", "hbase_site": "site.xml", "heap": "1g"}), "server.json")
    cases = [{"workload": {"seed": 2}}, {"name": "large", "size": "2m"}]
    shared = {"workload": "load.json", "policy": "lru", "size": "1m", "cases": cases}
    write(json.dumps(shared), "cases.json")
    return tmp_path


@pytest.mark.parametrize(
    ("words", "inputs"),
    [
        ("capture --policy lru,bucket,pfoo-l --size 50%,1g --hbase 2.4,2.6", "1.csv 2.csv"),
        ("capture/1.csv --policy combined --size 1g --l1-size 1m,2m --timed --rate 9", "1.csv"),
        ("--config server.json", "1.csv 2.csv part.xml server.json site.xml"),
        ("--config cases.json", "cases.json load.json"),
    ],
)
def test_it_gives_the_runs_of_a_replay_and_every_input(bcsim, files, words, inputs):
    dry = bcsim.json("run", *words.split(), "--dry-run", cwd=files)
    replayed = bcsim.json("run", *words.split(), cwd=files)["runs"]
    assert dry["runs"] == [{key: run[key] for key in IDENTITY if key in run} for run in replayed]
    assert sorted(map(os.path.basename, dry["inputs"])) == inputs.split()
    assert all((files / path).is_file() for path in dry["inputs"])


def test_it_replays_nothing_and_writes_no_file(bcsim, write):
    trace = write("key,size\n" + "A,1\n" * 100_000 + "B,bad\n")
    output = write("old", "result.txt")
    flags = "run", trace, "--policy", "lru", "--size", "3e8B", "-o", output
    assert "lru     286 MiB" in bcsim(*flags, "--dry-run").stdout
    assert "trace.csv:100002" in bcsim.error(*flags)
    assert output.read_text() == "old"


def test_it_refuses_what_a_run_would(bcsim, write):
    trace = write(TRACE)
    flags = "run", trace, "--dry-run", "--policy", "bucket"
    assert "minimum capacity" in bcsim.error(*flags, "--size", "1m")
    assert "is also an input" in bcsim.error(*flags, "--size", "1g", "-o", trace)


def test_it_leaves_a_pipe_unread(bcsim):
    flags = "run", "-", "--dry-run", "--policy", "lru", "--size"
    assert bcsim.json(*flags, "2m", stdin=b"\0\1")["runs"][0]["capacity_bytes"] == 2 * 2**20
    open_size = bcsim.json(*flags, "10%", stdin=b"\0\1")
    assert open_size["runs"] == []
    assert "depend on the trace" in open_size["warnings"][0]


def test_a_bad_value_in_a_config_counts_only_if_nothing_overrides_it(bcsim, write):
    config = write(json.dumps({"policy": "lru", "size": "soon"}), "config.json")
    flags = "run", write(TRACE), "--config", config
    assert f"{config}: size: " in bcsim.error(*flags)
    assert bcsim.json(*flags, "--size", "1m")["runs"][0]["capacity_bytes"] == 2**20


def test_help_lists_the_flags_as_data(bcsim):
    flags = {flag["name"]: flag for flag in bcsim.json("run", "--help")["flags"]}
    assert (flags["hbase-site"]["value"], flags["hbase-site"]["in_config"]) == ("FILE", True)
    assert (flags["csv"]["value"], flags["csv"]["in_config"]) == (None, False)
