"""Each text format, on rows whose meaning was worked out by hand from its description."""

import lzma

import pytest

RANGE = "time op file offset size"

# With 4 KiB blocks and --writes insert.
RANGE_FORMATS = {
    "msr": (
        "128166372003061629,hm,0,Read,3584,4096,26\n128166372013061629,hm,1,Write,0,512,113\n",
        [
            "1172163600.3061629 read hm:0 0 4096",
            "1172163600.3061629 read hm:0 4096 4096",
            "1172163601.3061629 insert hm:1 0 4096",
        ],
    ),
    "alibaba": (
        "3,R,8192,4096,1577808000000626\n4,W,8192,1,1577808000000700\n",
        ["1577808000.000626 read 3 8192 4096", "1577808000.0007 insert 4 8192 4096"],
    ),
    "tencent": (
        "1538323200,8,9,0,1063\n1538323201,0,8,1,1064\n",
        [
            "1538323200 read 1063 4096 4096",
            "1538323200 read 1063 8192 4096",
            "1538323201 insert 1064 0 4096",
        ],
    ),
    "systor": (
        "Timestamp,Response,IOType,LUN,Offset,Size\n"
        "1456095145.133076000,0.000806000,R,2,4096,512\n1456095146,,,2,0,512\n"
        "1456095147,0.1,W,3,0,4096\n",
        ["1456095145.133076 read 2 4096 4096", "1456095147 insert 3 0 4096"],
    ),
    "umass": (
        "0,16,4096,r,0.25\n1,16,512,W,0.5\n",
        ["0.25 read 0 8192 4096", "0.5 insert 1 8192 4096"],
    ),
    "tectonic": (
        "op_time,block_id,block_id_size,io_size,io_offset,user_name,user_namespace,op_name,"
        "op_count,host_name,rs_shard_id\n"
        "17,ab-cd,40,10,4096,7,8,getChunkData.Permanent,2,9,4\n"
        "18,ab-cd,40,10,4096,7,8,putChunk.NotInitialized,1,9,5\n",
        ["17 read ab-cd:4 4096 4096", "17 read ab-cd:4 4096 4096", "18 insert ab-cd:5 4096 4096"],
    ),
    "thesios": (
        "filename,file_offset,application,op_type,request_io_size_bytes,start_time\n"
        "f,4096,bigtable,READ,1,1.5\nf,0,bigtable,READ,0,2\ng,0,spanner,WRITE,9,3\n",
        ["1.5 read f 4096 4096", "3 insert g 0 4096"],
    ),
    "blkparse": (
        "  8,0    3   1   0.000000000   697  Q   R 8 + 8 [dd]\n"
        "  8,0    3   2   0.000001000   697  D   R 8 + 8 [dd]\n"
        "  8,0    3   3   0.000002000     0  C   R 8 + 8 [0]\n"
        "  8,0    0   4   0.100000000   697  Q FWS [jbd2/sda1-8]\n"
        "  8,0    0   5   0.200000000   697  Q   D 8 + 8 [fstrim]\n"
        "  8,16   0   6   0.500000000   697  Q  WS 8 + 8 [Web Content]\n"
        "CPU0 (8,0):\n Reads Queued:           1,        4KiB\n",
        ["0 read 8,0 4096 4096", "0.5 insert 8,16 4096 4096"],
    ),
}

KEY_FORMATS = {
    "arc": (
        "10 3 0 0\n11 1 0 1\n",
        ["read 10 65536", "read 11 65536", "read 12 65536", "read 11 65536"],
    ),
    "txt": ("5\n*\n\n6\n5", ["read 5 65536", "read 6 65536", "read 5 65536"]),
    "vscsi-csv": (
        "version,time,op,size,lbn\n1,5,28,512,7\n1,6,2a,9,7\n",
        ["read 7 512", "read 7 9"],
    ),
    "kvcache": (
        "key,op,size,op_count,key_size\n1,GET,10,2,4\n2,GET,0,1,4\n2,SET,5,1,4\n1,DELETE,0,1,4\n",
        ["read 1 14", "read 1 14", "read 2 0", "evict 2 9", "insert 2 9", "evict 1 0"],
    ),
    "twitter": (
        "0,1,4,10,1,get,0\n1,1,4,12,1,set,60\n2,1,4,0,1,delete,0\n",
        ["read 1 14", "evict 1 16", "insert 1 16", "evict 1 0"],
    ),
}


@pytest.mark.parametrize("name", RANGE_FORMATS)
def test_byte_ranges_become_aligned_blocks_of_a_volume(bcsim, write, name):
    text, expected = RANGE_FORMATS[name]
    flags = ["--block-size", "4KiB", "--writes", "insert"]
    if name == "tencent":
        flags += ["--format", name]
    assert bcsim.cells(write(text), RANGE, *flags) == expected
    summary = bcsim.summary(write(text), *flags)
    assert summary["format"] == name
    assert any("4 KiB" in assumption for assumption in summary["assumptions"])
    assert any("--writes insert" in assumption for assumption in summary["assumptions"])


@pytest.mark.parametrize("name", KEY_FORMATS)
def test_keyed_formats_are_detected(bcsim, write, name):
    text, expected = KEY_FORMATS[name]
    assert bcsim.cells(write(text), "op key size") == expected
    assert bcsim.summary(write(text))["format"] == name


@pytest.mark.parametrize(
    ("flags", "ops"),
    [
        ([], ["read"]),
        (["--writes", "ignore"], ["read"]),
        (["--writes", "read"], ["read", "read"]),
        (["--writes", "evict"], ["read", "evict"]),
    ],
)
def test_writes_do_what_the_flag_says(bcsim, write, flags, ops):
    assert bcsim.cells(write(RANGE_FORMATS["umass"][0]), "op", *flags) == ops


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RANGE_FORMATS["tencent"][0], "--format tencent"),
        ("1 77 4096 3\n2 78 4096 4\n", "key=1,blocks=2); or --format webcachesim if"),
        ("a,b\n1,2\n", "--columns"),
        ("".join(f"{n} 4096 {8192 * n + 8192}\n" for n in range(40)), "the format is unknown"),
        ("when,nbytes,blk\n0,4096,69\n1,4096,292\n", "the format is unknown"),
        ("hello\n", "--format"),
        (b"\x01\x00\x02" * 100, "no known binary format"),
        (b"PK\x03\x04\x14\x00", "save it as CSV"),
    ],
)
def test_unclear_content_is_refused_with_the_choices(bcsim, write, text, words):
    assert words in bcsim.error("convert", write(text), "-o", "-")


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("When,Object Id,KB\n1500,7,2\n", "time=when:ms,key=Object Id,size=KB:KiB", "1.5 7   2048"),
        ("When;Id;Bytes\n1,5;7;2\n", "time=1,key=2,size=3", "1.5 7   2"),
        ("9 x 7 2\n", "time,-,key,size", "9 7   2"),
        ("a:b,c,1,1\n", "file=1+2,offset=3:sectors,length=4", "  a\\:b:c 0 65536"),
        ("time,key,bytes\n2000,7,5\n", "time=time:us,size=bytes", "0.002 7   5"),
    ],
)
def test_columns_describe_any_csv(bcsim, write, text, columns, expected):
    cells = bcsim.cells(write(text), "time key file offset size", "--columns", columns)
    assert cells == [expected]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--columns", "kye=1"], "did you mean 'key'"),
        (["--columns", "key=9"], "does not have the columns"),
        (["--columns", "key=0"], "numbered from 1"),
        (["--columns", "key=1,time=2:days"], "not a unit of time"),
        (["--columns", "key=1", "--format", "lcs"], "cannot go with"),
        (["--format", "oracle"], "did you mean 'oracleGeneral'"),
        (["--format", "rocksdb"], "not a binary block cache trace"),
        (["--writes", "keep"], "ignore, read, insert or evict"),
    ],
)
def test_wrong_flags_are_refused(bcsim, write, flags, words):
    assert words in bcsim.error("convert", write("key,size\n1,2\n"), "-o", "-", *flags)


@pytest.mark.parametrize(
    ("text", "flags", "reads", "hits"),
    [
        ("file,offset\nfile1,0\nfile2,0\n", [], 2, 0),
        ("key\nfoo\nbar\nfoo\n", [], 3, 1),
        ("foo\nbar\nfoo\n", ["--format", "txt"], 3, 1),
        ("key\n7\n007\n7.0\n", [], 3, 0),
        ("1,R,0,512,1\n2,R,0,512,2\n", [], 2, 0),
        ("1,R,3584,4096,1\n", ["--block-size", "4KiB"], 2, 0),
        ("key\n" + ("k" * 2000 + "\n") * 2, [], 2, 1),
        ("key\n" + "".join("k" * 300_000 + last + "\n" for last in "aba"), [], 3, 1),
    ],
    ids=[
        "files",
        "text",
        "txt",
        "spellings",
        "volumes",
        "unaligned",
        "long",
        "longer than a buffer",
    ],
)
def test_keys_neither_merge_nor_split(bcsim, write, text, flags, reads, hits):
    run = bcsim.run(write(text), "lru", "1GiB", *flags)
    assert (run["reads"], run["hits"]) == (reads, hits)


def test_times_are_exact_at_any_origin(bcsim, write):
    times = ["0.000000001", "1700000000.000000001", "1700000000.999999999", "-1.5", "3"]
    assert bcsim.cells(write("time,key\n" + ",1\n".join(times) + ",1\n"), "time") == times


def test_tenants_beyond_sixteen_bits_are_folded(bcsim, write):
    trace = write("key,tenant\n" + "".join(f"1,t{n}\n" for n in [*range(65_734), 5]))
    expected = [f"t{n}" for n in range(65_534)] + ["(other)"] * 200 + ["t5"]
    assert bcsim.cells(trace, "tenant") == expected
    assert "first 65,534 tenants" in bcsim("convert", trace, "-o", "-").stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("key\na\n" + "k" * (17 << 20), ":3: the line is longer than 16 MiB"),
        ("1,R,0,1000000000000000,1\n", ":1: one request covers more than 4,194,304 blocks"),
        ("key,size\na,4294967296\n", ":2: a block of 4,294,967,296 bytes is over the limit"),
    ],
    ids=["line", "range", "size"],
)
def test_limits_are_refused_clearly(bcsim, write, tmp_path, text, words):
    flags = ["--format", "alibaba"] if text[0] == "1" else []
    assert words in bcsim.error("convert", write(text), "-o", tmp_path / "out.csv", *flags)


@pytest.mark.parametrize(("name", "heap_error"), [("lru-2.4.18", 16), ("bucket-2.6.4", 0)])
def test_a_real_log_agrees_with_the_agent_that_ran_beside_it(bcsim, name, heap_error):
    folder = bcsim.root / "tests/traces/hbase-logs"
    log, agent = folder / f"{name}.log.xz", folder / f"{name}.agent.csv.xz"
    columns = "op file offset size disk_size type observed"
    assert bcsim.cells(log, columns) == bcsim.cells(agent, columns)
    for logged, seen in zip(bcsim.rows(log), bcsim.rows(agent), strict=True):
        assert abs(int(logged["heap_size"] or 0) - int(seen["heap_size"] or 0)) <= heap_error
    # HBase's own counters for the run. Its compaction read 13 blocks.
    observed = bcsim.cells(log, "observed")
    assert (observed.count("1"), observed.count("0")) == (89, 29)
    assert bcsim.cells(log, "caching").count("0") == 13
    assert "a log cannot show" in bcsim("convert", log, "-o", "-").stderr


@pytest.fixture
def log_lines(bcsim):
    path = bcsim.root / "tests/traces/hbase-logs/bucket-2.6.4.log.xz"
    return lzma.decompress(path.read_bytes()).decode().splitlines(keepends=True)


def test_a_rotated_log_keeps_the_names_of_its_blocks(bcsim, write, log_lines):
    cut = [i for i, line in enumerate(log_lines) if "from Cache" in line][10]
    whole = bcsim.rows(write("".join(log_lines)))
    first, second = (
        write("".join(log_lines[:cut]), "1.log"),
        write("".join(log_lines[cut:]), "2.log"),
    )
    assert bcsim.rows(first, second) == whole


def test_a_log_that_began_on_a_warm_cache_still_tells_blocks_apart(bcsim, write, log_lines):
    hits = [line for line in log_lines if "from Cache" in line]
    named = {
        (row["file"], row["offset"])
        for row in bcsim.rows(write("".join(log_lines)))
        if row["observed"] == "1"
    }
    assert bcsim.summary(write("".join(hits)))["blocks"] == len(named)


def test_a_log_message_that_was_cut_is_a_bad_row(bcsim, write, log_lines):
    hit = next(line for line in log_lines if "from Cache" in line)
    trace = write(hit + hit[: hit.index("Block for")] + hit[hit.index("fileOffset") :])
    assert ":2: the logger cut the start" in bcsim.error(
        "run", trace, "--policy", "lru", "--size", "1g"
    )


def test_keys_at_the_edge_of_64_bits_stay_apart(bcsim, write):
    keys = [0, 1, 2**64 - 1, 2**64, 2**64 + 1, 10**20 - 1, 10**19, 99999999, 100000000]
    trace = write("key\n" + "".join(f"{key}\n" for key in keys * 2))
    # What does not fit is a name, which convert writes as a file.
    assert [int(row["key"] or row["file"]) for row in bcsim.rows(trace)] == keys * 2
    assert bcsim.summary(trace)["blocks"] == len(keys)


def test_times_may_gain_and_lose_their_point(bcsim, write):
    times = ["1", "100", "1.5", "12", "12.25", "1234", "12.5", "7"]
    trace = write("time,key\n" + "".join(f"{time},1\n" for time in times * 2))
    assert bcsim.cells(trace, "time") == times * 2
