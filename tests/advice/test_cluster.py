"""One answer for all servers: --cluster."""

import shlex
from dataclasses import replace

import pytest
from captures import GIB, SHARE, SLOTS, Family, bucket_cache, capture, change_of, reason_for

pytestmark = pytest.mark.many_replays

TIGHT = {SHARE: 0.06}
HOT, COLD = Family("hot", 900, reads=9000), Family("cold", 10**6, reads=6000)
WASTEFUL = Family("users", blocks=2400, size=18_500, reads=20_000)


@pytest.fixture
def servers(write):
    """Writes rs1.csv and so on, each from its families and then its set-up."""

    def write_servers(*described):
        return [
            write(capture(*families, seed=number, **set_up), f"rs{number}.csv")
            for number, (*families, set_up) in enumerate(described, 1)
        ]

    return write_servers


def by_name(items):
    return {item["name"]: item for item in items}


def test_each_servers_figure_is_that_of_its_own_replay(bcsim, servers):
    other = Family("other", 500, reads=5000)
    set_up = {"site": TIGHT}
    traces = servers((HOT, COLD, set_up), (HOT, COLD, other, set_up), (other, set_up))
    advice = bcsim.json("advise", "--cluster", *traces)
    change = change_of(advice, "BLOCKCACHE")
    assert change["alter"] == ["alter 'cold', {NAME => 'f', BLOCKCACHE => 'false'}"]
    for trace, server in zip(traces, change["servers"], strict=True):
        (today,) = bcsim.json("run", trace)["runs"]
        (after,) = bcsim.json(*shlex.split(server["command"])[1:])["runs"]
        assert server["storage_reads_before"] == today["storage"]["reads"]
        assert server["storage_reads_after"] == after["storage"]["reads"]
    before, after = (
        sum(server[f"storage_reads_{when}"] for server in change["servers"])
        for when in ("before", "after")
    )
    assert change["storage_reads_saved"] == pytest.approx(1 - after / before)
    assert change["servers"][2]["saving_range"] == {"low": 0, "high": 0}


@pytest.mark.parametrize("question", [["advise"], ["plan", "--target=0.5"]])
def test_the_order_of_servers_and_the_threads_change_nothing(bcsim, servers, question):
    large, small = {"site": bucket_cache(96)}, {"site": bucket_cache(64)}
    traces = servers((WASTEFUL, small), (WASTEFUL, HOT, large), (HOT, small))
    first = bcsim.json(*question, "--cluster", *traces, "--threads=1")
    assert bcsim.json(*question, "--cluster", *reversed(traces), "--threads=3") == first


@pytest.mark.parametrize("scanned", [False, True])
def test_what_helps_one_server_and_harms_another_is_rejected(bcsim, servers, scanned):
    one_off = replace(COLD, reads=20_000, scanned=scanned)
    read_again = replace(one_off, blocks=100, reads=700)
    traces = servers(
        (replace(HOT, reads=40_000), one_off, {"site": TIGHT}), (read_again, {"site": TIGHT})
    )
    title = "Stop scans of cold from caching" if scanned else "Stop caching the data of cold"
    assert title in [change["title"] for change in bcsim.json("advise", traces[0])["changes"]]
    # Its 100 first reads would become 700.
    advice = bcsim.json("advise", "--cluster", *traces)
    assert reason_for(advice, title).startswith("it would give rs2 ")


def test_a_table_that_is_idle_on_one_server_is_not_altered(bcsim, servers):
    idle = replace(COLD, reads=0, listed=500)
    traces = servers(
        (HOT, COLD, {"site": TIGHT}), (replace(HOT, blocks=300), idle, {"site": TIGHT})
    )
    reason = reason_for(bcsim.json("advise", "--cluster", *traces), "Stop caching the data of cold")
    assert reason.startswith("on rs2, the capture does not cover")


def test_slots_suit_the_tables_of_every_server(bcsim, servers):
    # The regions of `media` may move to a server of the other set-up.
    media = Family("media", 50, size=131_500, reads=2000)
    traces = servers((WASTEFUL, {"site": bucket_cache(64)}), (media, {"site": {SHARE: 0.2}}))
    (group,) = change_of_title(bcsim.json("advise", "--cluster", *traces), "Fit the slot")["groups"]
    slots = [int(size) for size in group["properties"][SLOTS].split(",")]
    assert any(131_500 <= size <= 1.25 * 132_096 for size in slots)


def change_of_title(advice, start):
    (found,) = (change for change in advice["changes"] if change["title"].startswith(start))
    return found


def test_each_set_up_gets_its_own_site_keys(bcsim, servers):
    wide = Family("wide", 2500, reads=25_000)
    small, large = {"site": bucket_cache(64)}, {"site": bucket_cache(96), "heap": 2 * GIB}
    traces = servers((wide, small), (wide, large), (wide, small), (HOT, {"site": {SHARE: 0.3}}))
    advice = bcsim.json("advise", "--cluster", *traces)
    assert [group["servers"] for group in advice["groups"]] == [["rs1", "rs3"], ["rs2"], ["rs4"]]
    doubling = change_of_title(advice, "Double")
    sizes = {
        tuple(g["servers"]): g["properties"]["hbase.bucketcache.size"] for g in doubling["groups"]
    }
    assert sizes == {("rs1", "rs3"): "128", ("rs2",): "192"}
    # No line is offered for all servers that is right for only some.
    assert (doubling["properties"], doubling["hbase_site"], doubling["jvm_options"]) == (
        {},
        None,
        None,
    )
    assert all(step.startswith(("On rs1 and rs3: ", "On rs2: ")) for step in doubling["steps"])
    assert "saves no" in reason_for(advice, "Double the cache, on rs4")
    assert doubling["servers"][3]["command"] is None


def test_an_alter_is_one_step_for_all_set_ups(bcsim, servers):
    traces = servers(
        (HOT, COLD, {"site": TIGHT}), (HOT, COLD, {"site": TIGHT, "release": "2.4.17"})
    )
    change = change_of(bcsim.json("advise", "--cluster", *traces), "BLOCKCACHE")
    assert sum("In the HBase shell" in step for step in change["steps"]) == 1
    assert len(change["groups"]) == 2


def test_a_server_with_far_more_load_is_pointed_out(bcsim, servers):
    loads = [(replace(HOT, reads=reads), {"site": TIGHT}) for reads in (3000, 12_000, 3500, 2800)]
    traces = servers(*loads)
    advice = bcsim.json("advise", "--cluster", *traces)
    assert [server["outlier"] for server in advice["servers"]] == [False, True, False, False]
    assert "rs2 (4.0 times" in bcsim("advise", "--cluster", *traces).stdout
    assert "balancing" not in bcsim("advise", "--cluster", traces[0], *traces[2:]).stdout


def test_a_plan_meets_the_target_on_every_server(bcsim, servers):
    loads = [(Family("t", blocks, reads=30_000), {"site": TIGHT}) for blocks in (400, 1500, 800)]
    traces = servers(*loads)
    alone = [bcsim.json("plan", trace, "--target=0.8")["recommended"] for trace in traces]
    plan = bcsim.json("plan", "--cluster", *traces, "--target=0.8")
    assert plan["deciding_server"] == "rs2"
    assert plan["recommended"]["capacity_bytes"] == alone[1]["capacity_bytes"]
    assert min(server["hit_ratio"] for server in plan["recommended"]["servers"]) >= 0.8


def test_a_tables_target_holds_where_that_table_is(bcsim, servers):
    rare = Family("rare", 600, reads=20_000)
    traces = servers((HOT, {"site": TIGHT}), (rare, {"site": TIGHT}))
    plan = bcsim.json("plan", "--cluster", *traces, "--target=rare=0.9")
    alone = bcsim.json("plan", traces[1], "--target=rare=0.9")
    assert plan["recommended"]["capacity_bytes"] == alone["recommended"]["capacity_bytes"]
    assert "no capture has" in bcsim.error(
        "advise", "--cluster", *traces, "--set=table.rar.IN_MEMORY=1"
    )


def test_a_plan_names_the_server_that_cannot_reach_it(bcsim, servers):
    uncached = replace(HOT, caching=False, blocks=10**6)
    traces = servers((HOT, {"site": TIGHT}), (HOT, replace(uncached, table="u"), {"site": TIGHT}))
    plan = bcsim.json("plan", "--cluster", *traces, "--target=0.8", "--size=200m", code=1)
    assert (plan["recommended"], plan["deciding_server"]) == (None, "rs2")


def test_a_plan_sizes_each_set_up(bcsim, servers, tmp_path):
    traces = servers((HOT, {"site": TIGHT}), (HOT, {"site": bucket_cache(96)}))
    plan = bcsim.json("plan", "--cluster", *traces, "--target=0.8")
    for trace, group in zip(traces, plan["groups"], strict=True):
        alone = bcsim.json("plan", trace, "--target=0.8")["recommended"]
        assert group["recommended"]["properties"] == alone["properties"]
    assert plan["recommended"]["properties"] == {}
    site = f"--write-site={tmp_path}/site.xml"
    assert "2 set-ups" in bcsim.error("plan", "--cluster", *traces, "--target=0.8", site)


def test_a_capture_that_cannot_be_used_is_named_and_left_out(bcsim, servers, write, tmp_path):
    traces = servers((HOT, COLD, {"site": TIGHT}), (HOT, COLD, {"site": TIGHT}))
    torn = write(traces[0].read_text() + "601,read,f,nowhere\n", "torn.csv")
    unusable = torn, write("key\na\n", "plain.csv"), tmp_path / "gone.bcap"
    done = bcsim("advise", "--cluster", *traces, *unusable, "--quiet", code=1)
    assert [line.split()[5] for line in done.stderr.splitlines()] == ["gone:", "plain:", "torn:"]
    assert "This leaves out gone, plain and torn" in done.stdout
    partial = bcsim.json("advise", "--cluster", *traces, *unusable, code=1)
    assert partial["changes"] == bcsim.json("advise", "--cluster", *traces)["changes"]
    assert "no capture can be used" in bcsim.error("advise", "--cluster", *unusable)


def test_servers_are_named_by_what_tells_their_paths_apart(bcsim, write, tmp_path):
    for number in (10, 9):
        (tmp_path / f"rs{number}.example.org").mkdir()
        write(capture(HOT, site=TIGHT, seed=number), f"rs{number}.example.org/capture.csv")
    for pattern in ("rs*", "rs*/capture.csv"):
        advice = bcsim.json("advise", "--cluster", *tmp_path.glob(pattern))
        assert list(by_name(advice["servers"])) == ["rs9.example.org", "rs10.example.org"]


def test_copies_of_a_capture_earn_one_warning(bcsim, write):
    copies = [write(capture(HOT, site=TIGHT), f"rs{number}.csv") for number in range(1, 5)]
    warnings = bcsim.json("advise", "--cluster", *copies)["warnings"]
    assert [text for text in warnings if "same rows" in text] == [
        "rs2 has the very same rows as rs1, and 2 more captures are copies too"
    ]


def test_what_is_no_cluster_is_refused(bcsim, servers):
    (trace,) = servers((HOT, {"site": TIGHT}))
    assert "given twice" in bcsim.error("advise", "--cluster", trace, trace)
    assert "save it as a file" in bcsim.error("advise", "--cluster", trace, "-")
    assert "add --cluster" in bcsim.error("advise", trace, "--scheduler=tcp://127.0.0.1:1")


def test_traces_that_overlap_in_time_earn_a_warning(bcsim, write):
    def warnings(*starts):
        traces = [
            write("time,key\n" + "".join(f"{start + n},{n}\n" for n in range(100)), f"{start}.csv")
            for start in starts
        ]
        flags = "--policy=lru-block", "--size=1m"
        return " ".join(bcsim.json("advise", *traces, *flags)["warnings"])

    assert "--cluster" in warnings(0, 10)
    assert "--cluster" in warnings(10, 0)
    assert "--cluster" not in warnings(0, 99)
    assert "--cluster" not in warnings(200, 0)


def test_advice_from_one_capture_says_so_and_gives_the_figure_of_jmx(bcsim):
    trace = bcsim.root / "traces/samples/cluster/before/rs1.bcap.zst"
    text = " ".join(bcsim("advise", trace).stdout.split())
    assert "This saw one server" in text
    (run,) = bcsim.json("run", trace)["runs"]
    assert f"JMX shows about {run['hbase_hit_ratio']:.2%}" in text
    assert run["hbase_hit_ratio"] < run["hit_ratio"] - 0.01


def test_a_what_if_is_refused_where_interleaved_set_ups_differ_in_it(bcsim, servers):
    key = "hbase.rs.cacheblocksonwrite"
    rows = [HOT.row("written", 0) + "flush"]
    traces = servers(
        *((HOT, {"site": TIGHT | {key: on}, "rows": rows}) for on in ("true", "false", "false"))
    )
    flags = "--interleave", "--policy=lru", "--size=1g", f"--set={key}=true"
    assert "set-ups differ" in bcsim.error("run", *traces[:2], *flags)
    (run,) = bcsim.json("run", *traces[1:], *flags)["runs"]
    assert run["blocks"]["inserted"] == 900
    assert run["misses"] == 899
