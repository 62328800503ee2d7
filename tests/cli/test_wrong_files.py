"""Files that are not what they seem, or not what --format says, are never replayed silently."""

import gzip
import lzma
import shutil
import struct
import tarfile

import pytest

RECORDS = b"".join(struct.pack("<IQIq", n, n % 7, 100, -1) for n in range(1000))
UNSIGNED = ["oracleGeneral", "oracleGeneralOpNS"]
# Both formats' records fit this many bytes exactly, so that no file is refused as truncated.
WHOLE_RECORDS = 24 * 27

detected_or_named = pytest.mark.parametrize(
    "flags", [[], ["--format=oracleGeneral"], ["--format=msr"]], ids=["detected", "binary", "text"]
)


@detected_or_named
@pytest.mark.parametrize("kind", ["tar", "gztar", "bztar", "zip"])
@pytest.mark.parametrize("content", ["key\nA\n", RECORDS], ids=["csv", "records"])
def test_an_archive_is_to_be_unpacked(bcsim, write, tmp_path, content, kind, flags):
    archive = shutil.make_archive(tmp_path / "traces", kind, tmp_path, write(content).name)
    assert "unpack it" in bcsim.error("inspect", archive, *flags)


def test_gnu_tar_is_known_too(bcsim, write, tmp_path):
    with tarfile.open(tmp_path / "traces", "w", format=tarfile.GNU_FORMAT) as archive:
        archive.add(write(RECORDS), "trace")
    assert "tar archive" in bcsim.error("inspect", tmp_path / "traces", "--format=oracleGeneral")


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("377abcaf271c0004", "7-Zip"),
        ("526172211a070100", "RAR"),
        ("d0cf11e0a1b11ae1", "spreadsheet"),
        ("5041523115041540", "Parquet"),
        ("04224d186440a7", "lz4cat"),
    ],
)
def test_other_containers_are_named(bcsim, write, start, words):
    trace = write(bytes.fromhex(start).ljust(WHOLE_RECORDS, b"\0"))
    assert words in bcsim.error("inspect", trace, "--format=oracleGeneral")


def test_text_may_have_a_word_where_tar_has_its_signature(bcsim, write):
    assert bcsim.summary(write("key\n" + "k" * 252 + "mustard\n"))["reads"] == 1


@detected_or_named
@pytest.mark.parametrize("inner", [gzip, lzma], ids=["gzip", "xz"])
def test_twice_compressed_is_to_be_unpacked_once(bcsim, write, inner, flags):
    trace = write(gzip.compress(inner.compress(RECORDS)))
    assert "compressed twice" in bcsim.error("inspect", trace, *flags)


@pytest.mark.parametrize("named", UNSIGNED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_is_not_taken_for_records(bcsim, write, named, encoding):
    trace = write(("1\n" * WHOLE_RECORDS).encode(encoding)[:WHOLE_RECORDS])
    assert "is a text file" in bcsim.error("inspect", trace, "--format", named)


@pytest.mark.parametrize("named", UNSIGNED)
def test_a_signature_overrules_the_named_format(bcsim, write, named):
    trace = write(struct.pack("<IIIHHQQ", 1, 512, 1, 0x28, 0x100, 7, 0) * WHOLE_RECORDS)
    assert f"is vscsi, not {named}" in bcsim.error("inspect", trace, "--format", named)


def test_a_named_format_settles_what_the_content_leaves_open(bcsim, write):
    trace = write(struct.pack("<IQIq", 0x65617407, 5, 0, -1))
    assert bcsim.cells(trace, "key size", "--format=oracleGeneral") == ["5 0"]


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("1 7 100\n2 7 100\n", True),
        ("1,7,100\n2,7,100\n", True),
        ("/a\n/b,c\n/d e\n/a\n", False),
    ],
)
def test_whole_rows_are_not_silently_taken_for_ids(bcsim, write, text, warned):
    messages = bcsim("inspect", write(text), "--format=txt").stderr
    assert ("each whole line as one id" in messages) == warned


def test_raw_blktrace_is_sent_to_blkparse(bcsim, write):
    magic, version = 0x65617400, 7
    event = struct.pack("<IIQQIIIIIHH", magic | version, 1, 1000, 2048, 4096, 1, 99, 8, 0, 0, 0)
    assert "through blkparse" in bcsim.error("inspect", write(event * 4, "sda.blktrace.0"))


@pytest.mark.parametrize(
    ("layout", "record"),
    [
        ("<Q", lambda n: [n]),
        ("<III", lambda n: [1_700_000_000 + n, n * n % 11 + n % 7, 100]),
        ("<QQQ", lambda n: [n, n % 50, 4096]),
        ("<QQQ", lambda n: [n, n % 50 * 0x9E3779B97F4A7C15 % 2**64, 4096]),
    ],
    ids=["ids", "narrow", "wide", "hashed"],
)
def test_other_records_are_not_taken_for_oracle_general(bcsim, write, layout, record):
    trace = write(b"".join(struct.pack(layout, *record(n)) for n in range(1, 649)), "trace.bin")
    assert "no known binary format" in bcsim.error("inspect", trace)


@pytest.mark.parametrize("unknown", [-2, -1, 0, 2**63 - 1])
def test_oracle_general_is_known_without_next_positions(bcsim, write, unknown):
    trace = write(b"".join(struct.pack("<IQIq", 0, key, 100, unknown) for key in (1, 2, 1)))
    assert bcsim.cells(trace, "key size") == ["1 100", "2 100", "1 100"]
