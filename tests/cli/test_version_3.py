"""Notes: what version 3 of the native formats and version 2 of a capture add."""

import struct
import zlib

import pytest

NOTE_COLUMNS = "op reads misses bytes scanner from to untyped cause data_kib heap_kib age"
NOTES = [
    "age           86400",
    "used    7 120 360     ",
    "used    7 0 80 1    ",
    "flush        pressure 100 150 ",
    "total 10 3 10000        ",
    "total 30 0 3000        ",
    "memstore         200 300 ",
]
RUN = "--policy=lru", "--size=1m"


@pytest.fixture(scope="module")
def by_hand(bcsim):
    return bcsim.root / "tests/fuzz/seeds/csv/version-3.csv"


def notes_in(bcsim, trace):
    rows = bcsim.cells(trace, NOTE_COLUMNS)
    return [row for row in rows if not row.startswith(("read", "open", "resident"))]


def varints(*numbers):
    encoded = b""
    for number in numbers:
        rest = number
        while rest > 127:
            encoded, rest = encoded + bytes([rest & 127 | 128]), rest >> 7
        encoded += bytes([rest])
    return encoded


def text(*words):
    return b"".join(varints(len(word)) + word.encode() for word in words)


def capture_of(*records, first_rate="0.5", lowest_rate="0.5"):
    """An unfinished file of version 2, as docs/trace-formats.md specifies it."""
    state = varints(0) + text(lowest_rate) + varints(0)
    setup = text(first_rate, "2.6.4") + bytes(5) + text("rs1:16020")
    named = b"\x20" + text("a", "t", "f") + b"\x25" + text("t", "f")
    frames = state, setup, named + b"".join(records)
    sealed = (struct.pack("<II", len(one), zlib.crc32(one)) + one for one in frames)
    return b"\x89bcap\r\n\0\2\0\0\0" + b"".join(sealed)


def read_of(offset, slot=0):
    return b"\x90\x01" + struct.pack("<H", slot) + varints(1, offset, 0, 1000, 0, 0)


def is_sampled(file, offset, rate):
    """The agent's Row.hash and Recorder.isSampled, in Java's arithmetic."""
    code = 0
    for letter in file:
        code = (31 * code + ord(letter)) % 2**32
    value = ((code - (code >> 31 << 32)) * 0x9E3779B97F4A7C15 + offset) % 2**64
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    return ((value ^ value >> 27) * 0x94D049BB133111EB % 2**64 >> 11) / 2**53 < rate


@pytest.mark.parametrize("name", ["copy.csv", "copy.bcsim"])
def test_a_copy_keeps_every_note(bcsim, by_hand, tmp_path, name):
    bcsim("convert", by_hand, "-o", tmp_path / name)
    assert notes_in(bcsim, tmp_path / name) == NOTES
    trace = bcsim.json("run", tmp_path / name, *RUN)["trace"]
    assert (trace["rows"], trace["counted_reads"]) == (3, 40)
    assert trace["server"] == "rs1.example.org:16020"


def test_a_capture_has_the_same_notes(bcsim, write):
    capture = capture_of(
        b"\x0f" + varints(1, 86_400),
        read_of(0, slot=9),
        b"\x40\x09\x00" + varints(7, 120, 240),
        b"\x43" + varints(1, 1000, 7, 0, 80),
        b"\x0e" + varints(1, 8, 1, 100 * 1024, 150 * 1024 - 5, 0),
        b"\x0b" + varints(1, 2, 1, 0, 10, 3, 10_000, 1, 1, 30, 0, 3000),
        b"\x0d" + varints(0, 200 * 1024, 300 * 1024, 0),
    )
    assert notes_in(bcsim, write(capture, "v2.bcap")) == NOTES


def test_a_capture_that_lowered_its_rate_is_the_sample_of_the_lowest(bcsim, write):
    offsets = range(0, 400_000, 1000)
    dense = [read_of(offset) for offset in offsets]
    expected = [str(offset) for offset in offsets if is_sampled("a", offset, 0.1)]
    thin = [b"\x24" + text("0.1"), read_of(int(expected[0]))]
    trace = write(capture_of(*dense, *thin, first_rate="1", lowest_rate="0.1"), "lowered.bcap")
    assert bcsim.cells(trace, "offset") == [*expected, expected[0]]
    # The agent lowered it only after this copy of the first frame was made.
    running = write(capture_of(*dense, *thin, first_rate="1", lowest_rate="1"), "running.bcap")
    assert len(bcsim.cells(running, "offset")) == len(offsets)


def test_convert_takes_the_agents_sample(bcsim, write, tmp_path):
    blocks = [(f"{n * 7919:032x}", n * 65_600) for n in range(500)]
    rows = "".join(f"{file},{offset}\n" for file, offset in blocks)
    bcsim("convert", write("file,offset\n" + rows), "--sample=0.2", "-o", tmp_path / "s.csv")
    kept = [row for row in bcsim.cells(tmp_path / "s.csv", "op file offset") if "read" in row]
    assert kept == [f"read {file} {at}" for file, at in blocks if is_sampled(file, at, 0.2)]


def test_version_2_takes_the_new_names_for_its_own(bcsim, write):
    trace = write("# bcsim-trace: 2\n# server: anything\nkey,from,age\na,x,y\n")
    result = bcsim.json("run", trace, *RUN)
    assert result["trace"]["server"] is None
    assert sum("is ignored" in warning for warning in result["warnings"]) == 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",10,3,", ",10,11,", "14: a total has more misses than reads"),
        (",10,3,", ",,3,", "14: a total needs its reads"),
        (",120,360,", ",360,120,", "10: the range ends before it begins"),
        ("0,age,a,", "0,age,,", "8: age needs a file"),
    ],
)
def test_a_bad_note_is_refused_with_its_line(bcsim, by_hand, write, old, new, cause):
    assert cause in bcsim.error("run", write(by_hand.read_text().replace(old, new)), *RUN)


def family_trace(own, server):
    """Loops over 40 blocks of 64 KiB that take 16 KiB on disk."""
    head = ["# bcsim-trace: 2", "# heap: 1073741824", "# property: hfile.block.cache.size=0.001"]
    head += [
        f"# property: {server}",
        f"# family: t f {own}",
        "op,file,offset,disk_size,tenant,family",
    ]
    return "\n".join(head + [f"read,a,{n % 40},16384,t,f" for n in range(400)]) + "\n"


@pytest.mark.parametrize(
    ("own", "server", "misses"), [("true", "false", 40), ("false", "true", 400)]
)
def test_a_familys_own_compression_wins_over_the_servers(bcsim, write, own, server, misses):
    key = "hbase.block.data.cachecompressed"
    (run,) = bcsim.json("run", write(family_trace(f"{key}={own}", f"{key}={server}")))["runs"]
    assert run["misses"] == misses


def test_a_what_if_that_a_family_overrides_is_refused(bcsim, write):
    key = "hbase.rs.cacheblocksonwrite"
    trace = write(family_trace(f"{key}=true", f"{key}=false") + "written,b,0,16384,t,f\n")
    assert "their own value" in bcsim.error("run", trace, "--set=table.t.CACHE_DATA_ON_WRITE=false")


def test_data_tiering_earns_a_warning(bcsim, write):
    key = "hbase.regionserver.datatiering.enable"
    trace = write(family_trace("hbase.hstore.datatiering.type=TIME_RANGE", f"{key}=true"))
    for command in ("run", "advise"):
        assert f"{key} is not modelled" in " ".join(bcsim.json(command, trace)["warnings"])
