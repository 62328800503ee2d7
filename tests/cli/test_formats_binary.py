"""Binary formats, compression, folders of captured files, and real public traces."""

import gzip
import json
import lzma
import os
import struct
import threading
import zlib

import pytest

COLUMNS = "time op key size tenant"
LCS_MAGIC = struct.pack("<Q", 0x123456789ABCDEF0)


def refusal(bcsim, trace, *flags):
    return bcsim.error("run", trace, "--policy", "lru", "--size", "1g", *flags)


def lcs(version, count=2):
    def record(time, op):
        if version == 1:
            return struct.pack("<IQIq", time, 7, 512, -1)
        if version == 2:
            return struct.pack("<IQIIq", time, 7, 512, op | 5 << 8, -1)
        features = {3: 0, 4: 1, 5: 2, 6: 4, 7: 8, 8: 16}.get(version, 0)
        return struct.pack("<IQqIIq", time, 7, 512, op | 5 << 8, 60, -1) + b"\xee" * 4 * features

    header = (LCS_MAGIC + struct.pack("<QQq", version, 0, count)).ljust(8184, b"\0") + LCS_MAGIC
    return header + record(1, op=1) + record(2, op=3)


@pytest.mark.parametrize("version", range(1, 9))
def test_lcs(bcsim, write, version):
    expected = ["1 read 7 512 5", "2 insert 7 512 5"]
    if version == 1:
        expected = ["1 read 7 512 ", "2 read 7 512 "]
    assert bcsim.cells(write(lcs(version)), COLUMNS, "--writes", "insert") == expected


def test_lcs_that_is_short_or_too_new_is_refused(bcsim, write):
    assert "promises 3 records but there are 2" in refusal(bcsim, write(lcs(2, count=3)))
    assert "version 9" in refusal(bcsim, write(lcs(9)))


@pytest.mark.parametrize(
    "record",
    [
        lambda op: struct.pack("<IIIHHQQ", 1, 512, 1, op, 0x100, 7, 1_500_000),
        lambda op: struct.pack("<HHIIIQQQ", op, 0x200, 1, 512, 1, 7, 1_500_000, 30),
    ],
    ids=["1", "2"],
)
def test_vscsi(bcsim, write, record):
    trace = write(b"".join(map(record, [0x28, 0x8A, 0x35])))
    expected = ["1.5 read 7 512 ", "1.5 evict 7 512 "]
    assert bcsim.cells(trace, COLUMNS, "--writes", "evict") == expected


def test_oracle_general_with_ops(bcsim, write):
    records = [(1, 7, 512, 12, 4, 2), (2, 7, 512, 13, 4, -1)]
    trace = write(b"".join(struct.pack("<IQIBHq", *record) for record in records))
    assert bcsim.cells(trace, COLUMNS, "--writes", "ignore") == ["1 read 7 512 4"]


def test_oracle_general_that_starts_like_a_byte_order_mark(bcsim, write):
    trace = write(struct.pack("<IQIq", 0xFEFF, 2**64 - 1, 512, -1))
    assert bcsim.cells(trace, "time key") == ["65279 18446744073709551615"]


def test_rocksdb(bcsim, write):
    def record(kind, payload):
        return struct.pack("<QBI", 2_500_000, kind, len(payload)) + payload

    def access(kind, hit, no_insert):
        start = b"\x02\xab\x01" + struct.pack("<QQ", 100, 1) + b"\x05users"
        return record(kind, start + struct.pack("<IQBBB", 1, 9, 3, hit, no_insert))

    trace = record(1, b"\x10feedcafedeadbeef" + struct.pack("<II", 7, 8))
    trace += access(7, 1, 0) + access(8, 0, 0) + access(9, 0, 1)
    assert bcsim.cells(write(trace), "time file size tenant type observed caching") == [
        "2.5 ab01 100 users INDEX 1 1",
        "2.5 ab01 100 users BLOOM 0 1",
        "2.5 ab01 100 users DATA 0 0",
    ]
    assert "truncated" in refusal(bcsim, write(trace[:-1]))


@pytest.fixture(params=["gz", "xz", "zst"])
def compressed(request, bcsim, write, tmp_path):
    """A compressed trace of 30,000 reads."""
    plain = write("key\n" + "".join(f"{n * n % 9973}\n" for n in range(30_000)))
    if request.param == "zst":
        bcsim("convert", plain, "-o", tmp_path / "trace.csv.zst")
        return (tmp_path / "trace.csv.zst").read_bytes()
    return {"gz": gzip, "xz": lzma}[request.param].compress(plain.read_bytes())


def test_joined_streams_are_read_to_the_end(bcsim, write, compressed):
    assert bcsim.summary(write(compressed * 3, "no-extension"))["reads"] == 90_000
    assert bcsim.summary("-", stdin=compressed * 2)["reads"] == 60_000


def test_a_fifo_is_read(bcsim, tmp_path, compressed):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    threading.Thread(target=fifo.write_bytes, args=[compressed], daemon=True).start()
    assert bcsim.summary(fifo)["reads"] == 30_000


def test_a_cut_or_damaged_stream_is_never_a_shorter_trace(bcsim, write, compressed):
    for length in (len(compressed) // 2, len(compressed) - 1, len(compressed) + 12):
        trace = write((compressed * 2)[:length])
        assert "truncated" in refusal(bcsim, trace, "--skip-bad-rows")
    damaged = compressed[:-6] + bytes([compressed[-6] ^ 1]) + compressed[-5:]
    assert str(trace) in refusal(bcsim, write(damaged))


def captured(rows, rate="0.5"):
    return f"# bcsim-trace: 1\n# sample_rate: {rate}\nfile,offset,observed\n{rows}".encode()


def torn(content):
    stream = zlib.compressobj(wbits=31)
    return stream.compress(content) + stream.flush(zlib.Z_SYNC_FLUSH)


def test_a_capture_folder_is_one_trace(bcsim, write, tmp_path):
    write(gzip.compress(captured("f,3,0\n# dropped: 5\n")), "4.csv.gz")
    write(gzip.compress(captured("f,1,0\n# dropped: 2\n")), "1.csv.gz")
    write(torn(captured("f,2,1\nf,1234,1")), "2.csv.gz.part")
    write(b"", "3.csv.gz.part")
    write(torn(b"# bcsim-trace: 1\nfile,off"), "5.csv.gz.part")
    write("not a trace", ".lock")
    assert bcsim.cells(tmp_path, "offset observed") == ["1 0", "2 1", "3 0"]
    summary = bcsim.summary(tmp_path)
    assert (summary["sample_rate"], summary["dropped_rows"]) == (0.5, 7)
    assert "2.csv.gz.part is unfinished" in bcsim("convert", tmp_path, "-o", "-").stderr


def test_only_an_unfinished_file_may_be_torn(bcsim, write):
    assert "truncated" in refusal(bcsim, write(torn(captured("f,2,1\n")), "2.csv.gz"))


def test_captures_that_do_not_belong_together_are_refused(bcsim, write):
    first = write(captured("f,1,0\n"), "1.csv")
    assert "from 0.5 to 0.1" in refusal(bcsim, first, write(captured("f,1,0\n", "0.1")))
    assert "from 0.5 to 1" in refusal(bcsim, first, write("key\n1\n"))
    assert "at most 1" in refusal(bcsim, write(captured("f,1,0\n", "10")))
    newer = write("# bcsim-trace: 4\nkey\n1\n")
    assert "version 4" in refusal(bcsim, newer, "--skip-bad-rows")


# From the README beside them, or else counted by a separate script.
PUBLIC_TRACES = {
    "cloudPhysicsIO.oracleGeneral.bin.zst": ("oracleGeneral", 113_872, 48_974),
    "cloudPhysicsIO.csv.zst": ("vscsi-csv", 113_872, 48_974),
    "cloudPhysicsIO.vscsi.zst": ("vscsi", 113_872, 48_974),
    "OLTP.lis.zst": ("arc", 914_145, 186_880),
    "lirs-cs.trace.gz": ("txt", 6781, 1409),
    "lirs-gli.trace.gz": ("txt", 6015, 2529),
    "lirs-multi2.trace.gz": ("txt", 26_311, 5684),
    "lirs-sprite.trace.gz": ("txt", 133_996, 7075),
    "meta-tectonic.csv": ("tectonic", 22_246, 21_603),
    "rocksdb-db_bench.bin.zst": ("rocksdb", 15_034, 2239),
}


@pytest.mark.parametrize("name", PUBLIC_TRACES)
def test_public_traces_load_without_flags(bcsim, shared, name):
    summary = bcsim.summary(shared / "traces" / name)
    assert (summary["format"], summary["reads"], summary["blocks"]) == PUBLIC_TRACES[name]


@pytest.mark.parametrize("name", ["cloudPhysicsIO.csv.zst", "cloudPhysicsIO.vscsi.zst"])
def test_cloudphysics_without_its_writes(bcsim, shared, name):
    assert bcsim.summary(shared / "traces" / name, "--writes", "ignore")["reads"] == 46_974


def test_lru_matches_libcachesim_on_public_traces(bcsim, shared):
    cases = json.loads((shared / "traces/expected.json").read_text())
    cases = [case for case in cases if case["policy"] == "lru"]
    assert cases
    for case in cases:
        unit = "B" if case["trace"].startswith("cloudPhysics") else "blocks"
        run = bcsim.run(shared / "traces" / case["trace"], "lru", f"{case['capacity']}{unit}")
        assert (run["reads"], run["hits"]) == (case["reads"], case["hits"]), case
