"""bcsim convert, and the formats that it writes."""

import gzip
import hashlib
import lzma
import random
import struct

import pytest

HEADER = "time,op,key,file,offset,size,heap_size,disk_size,type,in_memory,caching,tenant,observed\n"


@pytest.fixture(scope="module")
def varied():
    """Seeded rows with every op and column, spelled as `convert` spells them."""
    pick = random.Random(5).choice
    files = ["f", "007", '"a,""b"""', '" é\n"', "=1+1", *(f"file{n}" for n in range(300))]
    lines = ["# bcsim-trace: 1\n# sample_rate: 0.25\n", HEADER]
    for n in range(10_000):
        time = pick([f"{1_700_000_000 + n}.000000001", str(n), f"-{n}.5", ""])
        op = pick(["read"] * 20 + ["insert", "evict", "evict_file", "restart"])
        if op in ("evict_file", "restart"):
            lines.append(f"{time},{op},,{pick(files) if op == 'evict_file' else ''},,,,,,,,,\n")
            continue
        number = pick([0, 1, n % 50, n, 2**63, 2**64 - 1])
        cells = [
            time,
            op,
            pick([f"{number},,", f",{pick(files)},{number}"]),
            pick([0, 512, 2**32 - 1]),
            pick(["", 1, 2**32 - 2]),
            pick(["", 77]),
            pick(["DATA", "ENCODED_DATA", "INDEX", "LEAF_INDEX", "BLOOM_CHUNK", "TRAILER"]),
            pick([0, 1]),
            pick([0, 1]),
            pick(["", "orders", '"ns:a b"']),
            pick(["", 0, 1]),
        ]
        lines.append(",".join(map(str, cells)) + "\n")
    return "".join(lines) + "# dropped: 9\n"


@pytest.mark.parametrize("name", ["out.csv", "out.bcsim", "out.bcsim.zst", "out.csv.gz", "OUT.XZ"])
def test_csv_and_bcsim_lose_nothing(bcsim, write, tmp_path, varied, name):
    bcsim("convert", write(varied), "-o", tmp_path / name)
    assert bcsim("convert", tmp_path / name, "-o", "-").stdout == varied


def test_the_compact_format_replays_as_its_source_does(bcsim, write, tmp_path, varied):
    source, compact = write(varied), tmp_path / "out.bcsim"
    bcsim("convert", source, "-o", compact)
    assert bcsim.run(compact, "lru", "64GiB") == bcsim.run(source, "lru", "64GiB")
    assert bcsim.run(compact, "lru", "64GiB", compact) == bcsim.run(source, "lru", "64GiB", source)
    assert bcsim.summary(compact)["format"] == "bcsim"


@pytest.mark.parametrize(("extension", "module"), [("gz", gzip), ("xz", lzma)])
def test_other_tools_can_unpack_the_output(bcsim, write, tmp_path, varied, extension, module):
    output = tmp_path / f"out.csv.{extension}"
    bcsim("convert", write(varied), "-o", output)
    assert module.decompress(output.read_bytes()).decode() == varied


def test_version_1_of_the_compact_format_stays_readable(bcsim):
    seeds = bcsim.root / "tests/fuzz/seeds"
    assert bcsim.rows(seeds / "bcsim/version-1.bcsim") == bcsim.rows(seeds / "csv/clean.csv")


def test_any_damage_to_the_compact_format_is_noticed(bcsim, write, tmp_path):
    sound = (bcsim.root / "tests/fuzz/seeds/bcsim/version-1.bcsim").read_bytes()

    def refusal(content):
        return bcsim.error("convert", write(content), "--format", "bcsim", "-o", tmp_path / "out")

    for at in range(12, len(sound), 7):
        assert "truncated" in refusal(sound[:at])
        assert "convert the trace again" in refusal(
            sound[:at] + bytes([sound[at] ^ 4]) + sound[at + 1 :]
        )
    assert "version 4" in refusal(sound[:8] + b"\4" + sound[9:])
    assert "more follows the end" in refusal(sound * 2)
    assert not (tmp_path / "out").exists()


def oracle_records(bcsim, trace, output):
    said = bcsim("convert", trace, "-o", output).stderr
    return list(struct.iter_unpack("<IQIq", output.read_bytes())), said


def test_oracle_general_points_to_each_next_read(bcsim, write, tmp_path):
    pick = random.Random(1).randrange
    keys = [pick(5000) for _ in range(40_000)]
    trace = write("time,key,size\n" + "".join(f"{n},{key},9\n" for n, key in enumerate(keys)))
    expected, upcoming = [], {}
    for n, key in reversed(list(enumerate(keys))):
        expected.append((n, key, 9, upcoming.get(key, -1)))
        upcoming[key] = n + 1
    records, said = oracle_records(bcsim, trace, tmp_path / "out.oracleGeneral.bin")
    assert records == expected[::-1]
    assert "drops" not in said


def test_oracle_general_says_what_it_drops(bcsim, write, tmp_path):
    trace = write("time,op,key,tenant\n1.5,read,a,t\n2,insert,b,t\n3,read,1,t\n4,read,a,t\n")
    records, said = oracle_records(bcsim, trace, tmp_path / "out.oracleGeneral")
    assert records == [(1, 1, 65536, 3), (3, 3, 65536, -1), (4, 1, 65536, -1)]
    for loss in ("rows other than reads", "names of keys", "tenants", "fractions of a second"):
        assert loss in said
    assert "block types" not in said


def test_oracle_general_is_written_as_libcachesim_wrote_it(bcsim, shared, tmp_path):
    original = shared / "traces/cloudPhysicsIO.oracleGeneral.bin.zst"
    output = tmp_path / "out.oracleGeneral"
    bcsim("convert", original, "-o", output)
    # From `zstdcat ORIGINAL | sha256sum`.
    assert hashlib.sha256(output.read_bytes()).hexdigest().startswith("65438dd7b2d3dec7")


def test_a_failed_conversion_leaves_the_old_output(bcsim, write, tmp_path):
    trace = write("key,size\n" + "a,1\n" * 10_000 + "a,x\n")
    output = write("old", "out.bcsim")
    assert ":10002:" in bcsim.error("convert", trace, "-o", output)
    assert output.read_text() == "old"
    assert sorted(tmp_path.iterdir()) == [output, trace]


def test_the_limit_counts_reads(bcsim, write):
    trace = write("op,key\nread,1\ninsert,2\nread,3\nread,\n")
    assert bcsim.cells(trace, "key", "--limit", 2) == ["1", "2", "3"]


def test_unclear_or_harmful_outputs_are_refused(bcsim, write, tmp_path):
    trace = write("key\n1\n")
    assert "-o FILE" in bcsim.error("convert", trace)
    assert "is also an input" in bcsim.error("convert", trace, "-o", trace)
    assert "--to" in bcsim.error("convert", trace, "-o", tmp_path / "out.bin")
    assert "csv, oracleGeneral, bcsim" in bcsim.error("convert", trace, "-o", "-", "--to", "msr")
    assert "No space left" in bcsim.error("convert", trace, "-o", "/dev/full")


def test_an_unknown_flag_is_not_taken_for_the_trace(bcsim):
    assert "TRACE" not in bcsim.error("convert", "trace.csv", "--rate", 1, "-o", "-")
