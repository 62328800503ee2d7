"""The capture command's binary form. The agent's CommandIT gave the orders in the two fixtures."""

import struct
import zlib

import pytest

RUN = ("--policy", "lru", "--size", "1MiB")
BLOCK_ON_DISK = 4078
FILE_RECORD = b"\x20\x01a\x01t\x01f"
# File 1, offset 0, DATA, 100 bytes of each kind.
BLOCK = bytes([1, 0, 0, 100, 0, 0])


@pytest.fixture(scope="module")
def finished(bcsim):
    return bcsim.root / "tests/fuzz/seeds/capture/version-1.bcap"


@pytest.fixture(scope="module")
def killed(finished):
    return finished.with_name("killed.bcap")


def frame(content):
    return struct.pack("<II", len(content), zlib.crc32(content)) + content


def capture_of(*frames, rate=b"1"):
    """An unfinished file, as docs/trace-formats.md specifies it."""
    setup = bytes([len(rate)]) + rate + b"\x052.6.4" + bytes(5)
    return b"\x89bcap\r\n\0\1\0\0\0" + b"".join(map(frame, (bytes(2), setup, *frames)))


def resident(offset, tier, last_use):
    return bytes([5, tier, 0, last_use, 1, offset, *BLOCK[2:]])


def test_the_stored_capture_stays_readable(bcsim, finished):
    """Rows 3, 1, 2 and 1 were read before the capture, and 2, 4 and 4 during it."""
    assert bcsim.cells(finished, "op offset priority observed") == [
        f"resident {3 * BLOCK_ON_DISK} single ",
        f"resident {2 * BLOCK_ON_DISK} single ",
        f"resident {1 * BLOCK_ON_DISK} multi ",
        "open   ",
        f"read {2 * BLOCK_ON_DISK}  1",
        f"read {4 * BLOCK_ON_DISK}  0",
        f"read {4 * BLOCK_ON_DISK}  1",
    ]
    assert (
        "# property: hfile.block.cache.size=0.25\n" in bcsim("convert", finished, "-o", "-").stdout
    )


@pytest.mark.parametrize(
    ("flags", "storage_reads"),
    [
        ((), 39_998),
        (("--set", "table.users.IN_MEMORY=true"), 44_125),
        (("--set", "table.media.BLOCKCACHE=false"), 37_784),
        (("--set", "hbase.rs.cacheblocksonwrite=true"), 34_342),
        (("--set", "hbase.rs.prefetchblocksonopen=true"), 45_511),
    ],
)
def test_the_warm_sample_predicts_what_real_servers_counted(bcsim, flags, storage_reads):
    """The counts are HBase's, from the live experiment that made the sample."""
    sample = bcsim.root / "traces/samples/warm-server.bcap.zst"
    (run,) = bcsim.json("run", sample, *flags)["runs"]
    assert run["storage"]["reads"] == pytest.approx(storage_reads, rel=0.01)


def test_a_killed_capture_is_read_to_its_last_whole_frame(bcsim, killed, write):
    rows = bcsim.rows(killed)
    assert "is unfinished" in bcsim("run", killed, *RUN).stderr
    torn = bcsim.rows(write(killed.read_bytes()[:-1]))
    assert 0 < len(torn) < len(rows)
    assert torn == rows[: len(torn)]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda whole: whole[:-1], "truncated"),
        (lambda whole: whole[:512], "truncated"),
        (lambda whole: whole[:-1] + bytes([whole[-1] ^ 1]), "checksum does not match"),
        (lambda whole: whole + whole, "do not join them"),
        (lambda whole: whole[:8] + b"\3" + whole[9:], "has version 3"),
    ],
)
def test_a_damaged_capture_is_refused(bcsim, finished, write, edit, message):
    assert message in bcsim.error("run", write(edit(finished.read_bytes())), *RUN)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (b"\x80\0\7\0", "refers to nothing"),
        (b"\x90\0\7\0" + BLOCK, "a file that has no name"),
        (FILE_RECORD + resident(0, 0, 0), "out of place"),
        (b"\x7f", "no known kind"),
        (FILE_RECORD + b"\x90\0\7\0" + BLOCK[:-1], "middle of a field"),
    ],
)
def test_a_wrong_record_is_refused_with_its_place(bcsim, write, records, message):
    error = bcsim.error("run", write(capture_of(records)), *RUN)
    assert message in error
    assert f"byte {len(capture_of())}" in error


def test_each_tier_is_sorted_by_last_use_across_frames(bcsim, write):
    first = b"\x21\0" + FILE_RECORD + resident(3, 1, 90) + resident(9, 0, 1)
    second = resident(1, 1, 70) + resident(4, 1, 91) + resident(2, 1, 80)
    assert bcsim.cells(write(capture_of(first, second)), "offset") == list("12934")


def test_a_second_capture_follows_a_restart(bcsim, finished):
    once = bcsim.cells(finished, "op")
    assert bcsim.cells(finished, "op", finished) == [*once, "restart", *once]


def test_a_slot_repeats_its_block_and_losses_are_reported(bcsim, write):
    records = FILE_RECORD + b"\x90\0\7\0" + BLOCK + b"\x22\x19" + b"\x84\1\7\0"
    trace = write(capture_of(records, rate=b"0.5"))
    assert bcsim.cells(trace, "file size tenant family observed") == ["a 100 t f 0", "a 100 t f 1"]
    summary = bcsim.summary(trace)
    assert (summary["dropped_rows"], summary["sample_rate"]) == (25, 0.5)
