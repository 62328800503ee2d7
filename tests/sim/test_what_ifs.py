"""What-ifs: against a trace edited to match, a workload set to match, or working by hand."""

import json
import random

import pytest

TABLES = ("ns:a.b", "ns:a", "logs")
# Not tinylfu, whose sketch hashes the blocks' numbers, which an edit changes.
CACHES = "--policy=lru-block,bucket,combined,arc,s3fifo", "--size=3MiB", "--l1-size=256KiB"
SLOTS = "--set=hbase.bucketcache.bucket.sizes=9216,66560"
ROOMY = "--policy=lru-block", "--size=1g"
WRITE = "hbase.rs.cacheblocksonwrite"
COMPACTED = "hbase.rs.cachecompactedblocksonwrite"
PREFETCH = "hbase.rs.prefetchblocksonopen"
CLOSE = "hbase.rs.evictblocksonclose"


def sets(*pairs):
    return [f"--set={pair}" for pair in pairs]


def csv_of(rows):
    lines = [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]
    return "\n".join(["# bcsim-trace: 2", *lines, ""])


def random_rows(draw):
    def row(op, time):
        key = int(900 * draw.random() ** 2)
        kind = ("index", "bloom", "data", "data", "data")[key // 6 % 5]
        return {
            "time": time,
            "op": op,
            "key": key,
            "size": 60000 if kind == "data" else 8000,
            "disk_size": 7000 + key,
            "type": kind,
            "tenant": TABLES[key % 3],
            "family": "fg"[key // 3 % 2],
            "in_memory": int(key % 3 == 2),
            "caching": int(op != "read" or draw.random() < 0.9),
        }

    listing = {r["key"]: r for r in (row("resident", 0) for _ in range(30))}.values()
    return [*listing, *(row(draw.choice(["read"] * 9 + ["insert"]), n / 100) for n in range(3000))]


def edited(rows, target, attribute, value):
    for row in rows:
        if target not in (row["tenant"], f"{row['tenant']}/{row['family']}"):
            yield row
        elif attribute == "IN_MEMORY":
            yield row | {"in_memory": int(value)}
        elif attribute == "BLOCKCACHE":
            is_data = row["type"] == "data"
            if row["op"] == "read" or (row["op"] == "resident" and not is_data):
                yield row | {"in_memory": 0, "caching": int(row["caching"] and not is_data)}


def by_name(value):
    """Tenants are listed in order of first appearance, which an edit may change."""
    if isinstance(value, dict):
        return {key: by_name(member) for key, member in value.items() if key != "settings"}
    if isinstance(value, list):
        return sorted(map(by_name, value), key=str)
    return round(value, 6) if isinstance(value, float) else value


@pytest.mark.parametrize("seed", range(12))
def test_table_settings_equal_the_trace_edited_to_match(bcsim, write, seed):
    draw = random.Random(seed)
    rows = after = random_rows(draw)
    levers = [("IN_MEMORY", True), ("IN_MEMORY", False), ("BLOCKCACHE", False), ("LEFT_OUT", True)]
    given = []
    for table, (attribute, value) in zip(
        draw.sample(TABLES, 2), draw.sample(levers, 2), strict=True
    ):
        target = table + draw.choice(["", "/f"])
        given += sets(f"table.{target}.{attribute}={value}")
        after = list(edited(after, target, attribute, value))
    flags = *CACHES, SLOTS, *([] if seed % 3 else ["--timed"])
    what_if = bcsim.json("run", write(csv_of(rows)), *flags, *given)["runs"]
    replayed = bcsim.json("run", write(csv_of(after), "edited.csv"), *flags)["runs"]
    figures = ["reads", "hits", "cold_misses", "evicted_blocks", "space", "size_classes"]
    for ours, theirs in zip(what_if, replayed, strict=True):
        assert [ours[name] for name in figures] == [theirs[name] for name in figures]
        assert by_name(ours["fairness"]) == by_name(theirs["fairness"])
        assert [w["hits"] for w in ours["windows"]] == [w["hits"] for w in theirs["windows"]]
        busy = [[t for t in run["storage"]["tables"] if t["reads"]] for run in (ours, theirs)]
        assert busy[0] == busy[1]


def test_a_sweep_is_labelled_and_compared_by_storage(bcsim, write):
    trace = write("key,size,disk_size,tenant\n" + "a,100,40,t\nb,100,10,u\n" * 3)
    sweep = "run", trace, *ROOMY, *sets("table.t.BLOCKCACHE=true", "table.t.BLOCKCACHE=false")
    on, off = bcsim.json(*sweep)["runs"]
    assert (on["settings"]["table.t.BLOCKCACHE"], on["storage"]["bytes"]) == (True, 50)
    assert off["storage"]["tables"][0] == {
        "name": "t",
        "reads": 3,
        "bytes": 120,
        "prefetch_reads": 0,
    }
    text = " ".join(bcsim(*sweep).stdout.split())
    assert "[2] table.t.BLOCKCACHE=false" in text
    assert "lru-block [2] 1 GiB 4 130 B" in text


def test_a_sampled_capture_gives_the_whole_server_s_storage(bcsim, write):
    trace = write("# sample_rate: 0.25\nkey,size,tenant\na,100,t\na,100,t\n")
    run = bcsim.run(trace, "lru", "1g", *sets("table.t.BLOCKCACHE=false"))
    assert (run["misses"], run["storage"]["reads"], run["storage"]["bytes"]) == (2, 8, 800)


def test_before_2_6_4_a_family_without_a_cache_still_caches_on_write(bcsim, write):
    trace = write("op,key,tenant\ninsert,a,t\nread,a,t\n")
    runs = bcsim.json(
        "run", trace, *ROOMY, "--hbase=2.6.3,2.6.4", *sets("table.t.BLOCKCACHE=false")
    )
    assert [run["hits"] for run in runs["runs"]] == [1, 0]


def test_a_left_out_table_still_counts_towards_the_warm_up(bcsim, write):
    trace = write("key,tenant\na,t\nb,u\nb,u\na,t\nc,t\nb,u\n")
    run = bcsim.run(trace, "lru", "1g", "--warmup=3", *sets("table.u.LEFT_OUT=true"))
    assert (run["reads"], run["hits"]) == (2, 1)


def workload(table=None, **server):
    tables = [
        {"name": "users", "rows": 40000, "regions": 2, "gets": 6, "puts": 4, "recent_gets": 0.5},
        {"name": "logs", "rows": 60000, "scans": 0.1, "gets": 1, "puts": 1} | (table or {}),
    ]
    described = {"operations": 30000, "memstore_size": "1MiB", "tables": tables} | server
    return f"--workload={json.dumps(described)}"


def hits(bcsim, *flags):
    return [(run["reads"], run["hits"]) for run in bcsim.json("run", *flags)["runs"]]


@pytest.mark.parametrize(
    ("key", "field"),
    [(WRITE, "cache_on_write"), (COMPACTED, "cache_compacted_on_write"), (PREFETCH, "prefetch")],
)
def test_a_server_key_equals_the_workload_s_own_field(bcsim, key, field):
    cache = "--policy=lru-block,lru", "--size=24MiB"
    off, on = (hits(bcsim, workload(**{field: value}), *cache) for value in (False, True))
    assert on != off
    assert hits(bcsim, workload(), *cache, *sets(f"{key}=true")) == on
    assert hits(bcsim, workload(**{field: True}), *cache, *sets(f"{key}=false")) == off


def test_a_what_if_leaves_a_workload_s_trace_as_it_was(bcsim, tmp_path):
    flags = "run", workload(), "--policy=lru-block,bucket,s3fifo", "--size=40MiB"
    plain, swept = bcsim.json(*flags), bcsim.json(*flags, *sets(f"{WRITE}=false", f"{WRITE}=true"))
    assert swept["trace"] == plain["trace"]
    assert [run["hits"] for run in swept["runs"][::2]] == [run["hits"] for run in plain["runs"]]

    bcsim("generate", workload(), "--file-events", "-o", tmp_path / "events.bcsim")
    stored = bcsim.json("run", tmp_path / "events.bcsim", *flags[2:], *sets(f"{WRITE}=true"))
    assert [run["storage"] for run in stored["runs"]] == [r["storage"] for r in swept["runs"][1::2]]


def test_scans_that_do_not_cache(bcsim, tmp_path):
    cache = "--policy=lru-block", "--size=24MiB"
    caching, uncached = (hits(bcsim, workload({"scan_caching": v}), *cache) for v in (True, False))
    assert caching != uncached
    for key in ("bcsim.scan.caching", "table.logs.SCAN_CACHING"):
        assert hits(bcsim, workload(), *cache, *sets(f"{key}=false")) == uncached
    spared = sets("bcsim.scan.caching=false", "table.logs.SCAN_CACHING=true")
    assert hits(bcsim, workload(), *cache, *spared) == caching

    # A trace of version 1 shows its scans only by their order. Here each is in one file.
    bcsim("generate", workload({"puts": 0}), "-o", tmp_path / "plain.bcsim")
    ((_, before),) = hits(bcsim, tmp_path / "plain.bcsim", *cache)
    ((_, found),) = hits(bcsim, tmp_path / "plain.bcsim", *cache, *sets("bcsim.scan.caching=false"))
    ((_, after),) = hits(bcsim, workload({"puts": 0, "scan_caching": False}), *cache)
    assert found - before == pytest.approx(after - before, rel=0.2)


def test_all_eight_reads_that_make_a_scan_are_uncached(bcsim, write):
    def hits_after(length):
        keys = [*range(length), *reversed(range(length))]
        trace = write("key\n" + "".join(f"{key}\n" for key in keys))
        return bcsim.run(trace, "lru", "1g", *sets("bcsim.scan.caching=false"))["hits"]

    assert (hits_after(7), hits_after(8)) == (7, 0)


@pytest.mark.parametrize(
    "setting", [f"{WRITE}=true", f"{PREFETCH}=true", "table.logs.BLOCKCACHE=0"]
)
def test_a_sampled_replay_estimates_storage_by_table(bcsim, setting):
    flags = workload({"block_size": "4KiB"}), "--policy=lru-block", "--size=48MiB", "--warmup=30%"
    (full,) = bcsim.json("run", *flags, *sets(setting))["runs"]
    (sampled,) = bcsim.json("curve", *flags, "--sample=0.25", *sets(setting))["runs"]
    assert sampled["method"] == "sample"
    assert sampled["storage"]["prefetch_reads"] == pytest.approx(
        full["storage"]["prefetch_reads"], rel=0.1
    )
    for estimate, exact in zip(
        sampled["storage"]["tables"], full["storage"]["tables"], strict=True
    ):
        assert estimate.pop("name") == exact.pop("name")
        assert estimate == pytest.approx(exact, rel=0.2)


@pytest.fixture
def capture(write):
    """Each row is `TIME OP FILE [OFFSET_IN_KIB] [COLUMN=VALUE]...`, of table t and family f."""

    def write_capture(rows, *statements):
        lines = []
        for time, op, file, *rest in map(str.split, rows.split(";")):
            size = 1024 if op in ("read", "insert", "written", "resident") else ""
            offset = int(rest.pop(0)) * 1024 if size else ""
            row = {"time": time, "op": op, "file": file, "offset": offset, "size": size}
            row |= {"tenant": "t", "family": "f", "type": "", "cause": "", "total_kib": ""}
            lines.append(row | dict(cell.split("=") for cell in rest))
        version, body = csv_of(lines).split("\n", 1)
        return write("\n".join([version, *(f"# {line}" for line in statements), body]))

    return write_capture


def storage(bcsim, trace, *pairs, cache=ROOMY):
    (run,) = bcsim.json("run", trace, *cache, *sets(*pairs))["runs"]
    return run["misses"], run["storage"]["prefetch_reads"]


FLUSH = """0 create a cause=flush; 0 written a 0 cause=flush;
    0 written a 1 cause=flush type=leaf_index;
    0 written a 2 cause=flush type=root_index; 0 open a cause=flush total_kib=2"""
READS = "; 5 read a 0; 5 read a 1 type=leaf_index"


def test_a_flush_caches_by_the_server_s_key_or_the_family_s(bcsim, capture):
    trace = capture(FLUSH + READS)
    assert storage(bcsim, trace, f"{WRITE}=false", f"{COMPACTED}=true") == (2, 0)
    assert storage(bcsim, trace, "hfile.block.index.cacheonwrite=true") == (1, 0)
    assert storage(bcsim, trace, "table.t/f.CACHE_DATA_ON_WRITE=true") == (0, 0)
    assert storage(bcsim, trace, f"{WRITE}=true", "table.t.CACHE_DATA_ON_WRITE=false") == (0, 0)
    assert storage(bcsim, trace, f"{WRITE}=true", "table.t.BLOCKCACHE=false") == (2, 0)


def test_the_family_s_attribute_outlasts_the_server_s_key(bcsim, capture):
    rows = FLUSH + "; 0 insert a 0 cause=flush; 5 read a 0"
    trace = capture(rows, f"property: {WRITE}=true", "family: t f CACHE_DATA_ON_WRITE=true")
    assert storage(bcsim, trace, f"{WRITE}=false") == (0, 0)
    assert storage(bcsim, trace, f"{WRITE}=false", "table.t.CACHE_DATA_ON_WRITE=false") == (1, 0)


def test_a_compaction_caches_up_to_its_threshold(bcsim, capture):
    trace = capture(
        "0 create a cause=compaction total_kib=8; 0 written a 0 cause=compaction; 1 read a 0"
    )
    assert storage(bcsim, trace, f"{WRITE}=true") == (1, 0)
    assert storage(bcsim, trace, f"{COMPACTED}=true", f"{COMPACTED}.threshold=8192") == (0, 0)
    assert storage(bcsim, trace, f"{COMPACTED}=true", f"{COMPACTED}.threshold=8191") == (1, 0)


def test_a_prefetch_waits_for_its_delay_and_its_reads_count(bcsim, capture):
    trace = capture(FLUSH + "; 0.5 read a 0; 2 read a 0" + READS, "release: 2.6.4")
    assert storage(bcsim, trace, f"{PREFETCH}=true") == (1, 2)
    assert storage(bcsim, trace, f"{PREFETCH}=true", "hbase.hfile.prefetch.delay=0") == (0, 2)
    # BucketCache is asked first, so the block that a client has fetched is not read again.
    bucket = "--policy=bucket", "--size=1g"
    assert storage(bcsim, trace, "table.t.PREFETCH_BLOCKS_ON_OPEN=true", cache=bucket) == (1, 1)


def test_a_prefetch_also_reads_the_blocks_that_the_trace_never_names(bcsim, capture):
    rows = "0 open a cause={} total_kib=100; 1 read a 7; 1 read a 50"
    assert storage(bcsim, capture(rows.format("move")), f"{PREFETCH}=true") == (0, 100)
    sample = capture(rows.format("move"), "sample_rate: 0.5")
    assert storage(bcsim, sample, f"{PREFETCH}=true") == (0, 100)
    # A file that was open already had been prefetched before the trace began.
    (run,) = bcsim.json("run", capture(rows.format("existing")), *ROOMY, *sets(f"{PREFETCH}=true"))[
        "runs"
    ]
    assert (run["storage"]["reads"], run["resident_blocks"]) == (0, 100)


def test_a_full_cache_has_long_lost_an_old_prefetch(bcsim, capture):
    listing = "".join(f"0 resident b {n};" for n in range(9))
    trace = capture(listing + "0 open a cause=existing total_kib=2; 1 read a 0; 1 read b 0")
    assert storage(bcsim, trace, f"{PREFETCH}=true", cache=("--policy=lru", "--size=10KiB")) == (
        1,
        0,
    )
    assert storage(bcsim, trace, f"{PREFETCH}=true", cache=("--policy=lru", "--size=20KiB")) == (
        0,
        0,
    )


def test_evict_on_close(bcsim, capture):
    rows = "0 read a 0; 1 close a cause={}; {} 2 open a cause=move; 3 read a 0"
    kept = capture(rows.format("move", ""))
    assert storage(bcsim, kept, f"{CLOSE}=true") == (2, 0)
    # From 2.6.3 an unassign takes the server's value in place of the family's.
    family = "table.t.EVICT_BLOCKS_ON_CLOSE=true"
    assert storage(bcsim, kept, family) == (1, 0)
    for release, misses in (("2.5", 2), ("2.6.2", 2), ("2.6.3", 1)):
        assert storage(bcsim, kept, family, cache=(*ROOMY, f"--hbase={release}")) == (misses, 0)
    for cause, misses in (("move", 1), ("compaction", 2)):
        dropped = capture(rows.format(cause, "1 evict_file a;"))
        assert storage(bcsim, dropped, f"{CLOSE}=false") == (misses, 0)


def test_a_site_file_s_keys_count_only_where_the_trace_can_vary_them(bcsim, capture, write):
    site = write(f'<configuration><property name="{WRITE}" value="true"/></configuration>', "s.xml")
    server = f"--hbase-site={site}", "--heap=1g"
    assert storage(bcsim, capture(FLUSH + READS, "release: 2.6.4"), cache=server) == (0, 0)
    old = write("key\na\n", "old.csv")
    assert WRITE not in bcsim.json("run", old, *server)["runs"][0]["settings"]
    assert "version 1" in bcsim.error("run", old, *server, *sets(f"{WRITE}=true"))


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--set=table.ns:usres.IN_MEMORY=true", "did you mean 'ns:users'"),
        ("--set=table.ns:users/f.IN_MEMORY=true", "has no families"),
        ("--set=table.ns:users.in_memory=true", "did you mean 'IN_MEMORY'"),
        ("--set=table.IN_MEMORY=true", "is not table.NAME.ATTRIBUTE"),
        ("--set=table.ns:users.IN_MEMORY=maybe", "table.ns:users.IN_MEMORY: 'maybe'"),
        ("--set=table.ns:users.BLOCKSIZE=8192", "Capture again"),
        ("--set=table.off.BLOCKCACHE=true", "without a look-up"),
        ("--set=table.off.SCAN_CACHING=true", "from a compaction"),
        ("--set=table.off.PREFETCH_BLOCKS_ON_OPEN=true", "version 1"),
        (f"--set={COMPACTED}.threshold=1g", "version 1"),
        ("--set=hbase.rs.cacheblockonwrite=true", f"did you mean '{WRITE}'"),
        ("--set=table.off.LEFT_OUT=true --set=table.ns:users.LEFT_OUT=true", "nothing to measure"),
        ("--set=table.off.IN_MEMORY=true --policy=belady", "looks ahead"),
    ],
)
def test_what_a_trace_cannot_tell_is_refused(bcsim, flags, reason):
    trace = b"key,tenant,caching\na,ns:users,1\nb,off,0\n"
    assert reason in bcsim.error("run", "-", *ROOMY, *flags.split(), stdin=trace)


def test_plan_and_check_take_what_ifs(bcsim, tmp_path):
    uncached = sets("table.logs.BLOCKCACHE=false", f"{WRITE}=true")
    flags = workload(), "--policy=lru-block"
    advice = bcsim.json("plan", *flags, "--target=0.5", *uncached)["recommended"]
    assert not [key for key in advice["properties"] if key.startswith("table.")]
    assert "table.logs.BLOCKCACHE=false" in advice["command"]
    size = f"--size={advice['capacity_bytes']}B"
    assert hits(bcsim, *flags, size, *uncached) == [(advice["reads"], advice["hits"])]

    for name, more in (
        ("before", []),
        ("after", sets("table.users.BLOCKCACHE=false", f"{WRITE}=true")),
    ):
        bcsim("run", *flags, size, *more, "-o", tmp_path / f"{name}.json")
    assert (
        "hit_ratio"
        in bcsim("check", tmp_path / "before.json", tmp_path / "after.json", code=1).stdout
    )


def test_servers_are_interleaved_by_the_time_since_their_start(bcsim, write):
    one = write("time,op,key,tenant\n10,resident,r,t\n10,read,a,t\n12,read,b,u\n", "one.csv")
    two = write("time,op,key,tenant\n500,resident,s,u\n501,read,c,u\n502,read,d,v\n", "two.csv")
    rows = bcsim.cells(one, "file tenant", two, "--interleave")
    assert rows == ["r t", "s u", "a t", "c u", "b u", "d v"]

    assert "given twice" in bcsim.error("run", one, one, "--interleave", *ROOMY)
    short = write("time,key\n0,a\n", "short.csv")
    assert "short.csv ends after" in bcsim("run", one, short, "--interleave", *ROOMY).stderr
    for text, reason in (
        ("key\na\n", "no times"),
        ("time,op,key\n0,read,a\n1,restart,\n", "has a restart"),
        ("# sample_rate: 0.5\ntime,key\n0,a\n", "different rates"),
    ):
        assert reason in bcsim.error("run", one, write(text), "--interleave", *ROOMY)
