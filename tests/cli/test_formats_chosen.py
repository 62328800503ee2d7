"""How a format is told or chosen, and what --columns, --ops and --sample-rate make of it."""

import bz2
import random
import re
import shlex
import struct

import pytest

BALEEN = "11 0 131072 100 2 1 1 0 1\n12 0 131072 101 4 1 1 0 1\n11 0 131072 102 2 1 1 0 1\n"
BALEEN_HEADER = (
    "# block_id io_offset io_size op_time op_name user_namespace user_name rs_shard_id op_count\n"
)
FIO = (
    "fio version 3 iolog\n1 /d/f add\n2 /d/f open\n3 /d/f read 0 4096\n"
    "4 /d/f write 65536 4096\n5 /d/f read 0 4096\n6 /d/f close\n"
)
LRB = "0 11 500 0\n1 12 700 1\n2 11 500 0\n3 12 700 1\n"
SPC = "0,0,4096,R,0.1\n0,8,4096,R,0.2,note\n0,0,4096,R,0.3\n"
GROW = "0,a,10,90,1,set,0\n1,b,10,90,1,set,0\n2,a,10,940,1,set,0\n3,b,10,90,1,get,0\n"
BY_NUMBER = "--columns time=1,op=2,key=3,size=4"


def replay(bcsim, trace, flags=(), size="1MiB"):
    return bcsim.json("run", trace, "--policy", "lru", "--size", size, *flags)


def counts(result):
    return result["runs"][0]["reads"], result["runs"][0]["hits"]


def assumed(result):
    return "\n".join(result["trace"]["assumptions"])


@pytest.mark.parametrize(
    ("text", "flags", "name", "reads", "hits"),
    [
        (LRB, "", "webcachesim", 4, 2),
        (LRB, "--format lrb", "lrb", 4, 2),
        ("1 0 68\n2 1 7454\n3 0 68\n", "", "webcachesim", 3, 1),
        ("1 0 68\n2 0 99\n3 0 68\n", "", "webcachesim", 3, 2),
        ("1 0 68\n2 0 99\n3 0 68\n", "--format webcachesim --columns key=2+3", "webcachesim", 3, 1),
        ("0 7 9 1 2 3 4\n0 7 9 1\n1 8 9\n", "", "webcachesim", 3, 1),
        ("100 8 0 0\n200 8 10 1\n100 8 10 2\n", "", "arc", 24, 8),
        (SPC, "--format umass --block-size 4KiB", "umass", 3, 1),
        (SPC, "--block-size 4KiB", "umass", 3, 1),
        ("1 get a 100\n2 get a 100 0 99\n3 get a 100 0 99\n", BY_NUMBER, "csv", 3, 2),
        ("1,get,a,100,x,y\n2,get,a,100\n3,get,a,100\n", BY_NUMBER, "csv", 3, 2),
        (BALEEN_HEADER + BALEEN, "", "baleen", 4, 2),
        (BALEEN, "", "baleen", 4, 2),
        # The eighth of eight columns is a user, and the eighth of nine a shard.
        ("5 0 9 99 1 1 1 7\n1 0 9 100.5 1 1 1 7\n1 0 9 101 5 1 1 8\n", "", "baleen", 3, 1),
        ("1 0 9 100.5 1 1 1 7 2\n1 0 9 101 5 1 1 8 1\n0 0 9 102 2 1 1 8 1\n", "", "baleen", 4, 1),
        (FIO, "", "fio", 2, 1),
        (FIO * 2, "--ops evict=write", "fio", 4, 3),
        (
            FIO,
            "--columns time=1:us,file=2,op=3,offset=4,length=5 --ops skip=add+open+close",
            "csv",
            2,
            1,
        ),
        (
            "# time,object,size,next_access_vtime\n1,7,9,3\n2,8,9,-1\n3,7,9,-1\n",
            "",
            "libcachesim-csv",
            3,
            1,
        ),
        ("# time, object, size\n1 7 9\n2 8 9\n3 7 9\n", "", "libcachesim-csv", 3, 1),
        ("obj_size,obj_id,timestamp\n9,a,1\n9,a,2\n", "", "libcachesim-csv", 2, 1),
        ("time,id,size\n1,7,9\n2,7,9\n", "", "libcachesim-csv", 2, 1),
        ("id,object,key\n1,1,a\n2,2,a\n", "", "csv", 2, 1),
        # A row that has a column's name in it is still a row.
        ("0,key,10,90,1,get,0\n1,key,10,90,1,get,0\n", "", "twitter", 2, 1),
        (
            "".join(
                f"2016020116460{n} {'ab' * 20} 5 {v} 900 1 PC 0\n" for n, v in enumerate("mbm")
            ),
            "",
            "tencent-photo",
            3,
            1,
        ),
    ],
)
def test_a_public_layout_gives_its_reads_and_hits(bcsim, write, text, flags, name, reads, hits):
    result = replay(bcsim, write(text), flags.split())
    assert (result["trace"]["format"], *counts(result)) == (name, reads, hits)
    assert not [warning for warning in result["warnings"] if "misread" in warning]


@pytest.mark.parametrize(
    "text", ['"# time","object"\n"1","7"\n', "object,# time\n7,1\n", "# time,object,\n1,7,\n"]
)
def test_a_header_in_a_comment_survives_a_spreadsheet(bcsim, write, text):
    assert bcsim.cells(write(text), "time key") == ["1 7"]


def test_an_object_store_has_short_and_long_rows(bcsim, write):
    trace = write(
        "1000 REST.PUT.OBJECT 8d4f 1056\n1500 REST.GET.OBJECT 8d4f 1056 0 99\n"
        "1600 REST.HEAD.OBJECT 8d4f 1056\n1700 REST.GET.OBJECT 95d3 0 0 -1\n"
        "2000 REST.DELETE.OBJECT 8d4f\n"
    )
    assert bcsim.cells(trace, "time op file") == [
        *["1 evict 8d4f", "1 insert 8d4f", "1.5 read 8d4f", "1.7 read 95d3", "2 evict 8d4f"]
    ]


def test_waits_make_the_time_of_an_old_iolog(bcsim, write):
    trace = write(
        "fio version 2 iolog\nf add\nf read 0 1\nf wait 250000 0\nf trim 0 1\nf wait 500000 0\n"
        "f read 65535 2\n"
    )
    assert bcsim.cells(trace, "time offset") == ["0 0", "0.75 0", "0.75 65536"]


def test_a_write_replaces_its_entry(bcsim, write):
    # Once `a` has grown to 950 bytes, there is no room for the 100 of `b`.
    assert counts(replay(bcsim, write(GROW), size="1000B")) == (1, 0)
    assert counts(replay(bcsim, write(GROW), size="1050B")) == (1, 1)
    assert counts(replay(bcsim, write(GROW), ["--writes", "insert"], size="1000B")) == (1, 1)


def test_a_replacement_may_be_split_between_batches(bcsim, write):
    trace = write("key,op,size,op_count,key_size\n1,GET,5,1,1\n2,SET,5,5000,1\n")
    assert bcsim.cells(trace, "op") == ["read"] + ["evict", "insert"] * 5000


@pytest.mark.parametrize(
    ("text", "reads", "words"),
    [
        ("0,a,10,90,1,get,0\n1,a,10,0,1,get,0\n", 2, "found no value hits if the entry is cached"),
        ("0,a,10,90,1,set,5\n1000,a,10,90,1,get,0\n", 1, "lifetimes (TTLs) are left out"),
    ],
)
def test_a_hit_that_the_server_did_not_have_is_explained(bcsim, write, text, reads, words):
    result = replay(bcsim, write(text))
    assert counts(result) == (reads, 1)
    assert words in assumed(result)


@pytest.mark.parametrize(
    ("text", "flags", "seconds"),
    [
        ("version,time,op,size,lbn\n1,5000000000000,28,512,7\n1,5000001000000,28,512,7\n", "", 1),
        ("time,key\n1717156800000,7\n1717156802000,7\n", "", 2),
        ("time,key\n1717156800000000000,7\n1717156803000000000,7\n", "", 3),
        ("1717156800000000 7 9\n1717156804000000 7 9\n", "", 4),
        ("128166372003061629,x,7\n128166372053061629,x,7\n", "--columns time,-,key", 5),
        ("My time;Id\n1717156800000;7\n1717156806000;7\n", "--columns 'key=Id,time=My time'", 6),
        ("1717156800000,a,1,9,1,get,0\n1717156807000,a,1,9,1,get,0\n", "--format twitter", 7),
        ("time,op,key\n0,fetch,7\n8,read,7\n", "", 8),
        ("time,op,key\n0,A,7\n9,B c,7\n", "--ops read=a", 9),
        ("0,7,100\n10,7,100\n", "", 10),
        ("1538323200,8,8,0,1063\n1538323211,8,8,0,1063\n", "", 11),
        ("a\na\n", "", 0),
    ],
)
def test_the_first_remedy_of_an_error_gives_the_right_reads(bcsim, write, text, flags, seconds):
    trace, words = write(text), shlex.split(flags)
    message = bcsim.error("inspect", trace, *words)
    flag, value = shlex.split(re.search(r"--(columns|ops|format) ('[^']*'|\S+)", message)[0])
    given = dict(zip(words[::2], words[1::2], strict=True)) | {flag: value}
    mended = [word for pair in given.items() for word in pair]
    assert counts(replay(bcsim, trace, mended)) == (2, 1)
    first, last = (float(time or 0) for time in bcsim.cells(trace, "time", *mended))
    assert last - first == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("text", "named", "instead"),
    [(LRB, "arc", "webcachesim"), ("100 8 10 0\n200 8 10 1\n100 8 10 2\n", "webcachesim", "arc")],
)
def test_a_named_format_that_does_not_fit_gets_a_warning(bcsim, write, text, named, instead):
    warnings = replay(bcsim, write(text), ["--format", named])["warnings"]
    assert any(f"like the format {named}" in w and f"--format {instead}" in w for w in warnings)


@pytest.mark.parametrize(
    "text", ["id,lba,size\n1,7,9\n2,7,9\n", "offset size time\n0 512 1\n512 512 2\n"]
)
def test_a_header_with_other_names_is_not_guessed_at(bcsim, write, text):
    assert "--columns" in bcsim.error("inspect", write(text))


@pytest.mark.parametrize("first", ["1 get a", "1 fetch a 100", "x get a 100", "1 get a big 0"])
def test_a_broken_first_row_is_not_a_heading(bcsim, write, first):
    trace = write(first + "\n" + "2 get a 100 0 99\n" * 3)
    assert f"{trace}:1: " in bcsim.error("inspect", trace, *BY_NUMBER.split())


def test_a_text_id_above_numbers_is_a_row(bcsim, write):
    result = replay(bcsim, write("beef\n1\n2\n3\nbeef\n"), ["--format", "txt"])
    assert counts(result) == (5, 1)
    assert any("if it is a heading" in warning for warning in result["warnings"])


def test_rows_of_several_widths_are_noted_and_a_cut_one_warned_of(bcsim, write):
    rows, flags = "1 get a 100 x\n" * 300, BY_NUMBER.split()
    whole = replay(bcsim, write(rows + "2 get a 100\n"), flags)
    cut = replay(bcsim, write(rows + "2 get a 10"), flags)
    assert "rows differ in their number of cells" in assumed(whole)
    assert ["may be cut off" in "".join(r["warnings"]) for r in (whole, cut)] == [False, True]


def test_an_optional_column_may_be_missing_from_a_row(bcsim, write):
    trace = write("a,1\n" * 250 + "b,2,t\nc,3\n")
    cells = bcsim.cells(trace, "size tenant", "--columns", "key=1,size=2,tenant=3?")
    assert cells[-3:] == ["1 ", "2 t", "3 "]


def test_two_blanks_are_not_an_empty_cell(bcsim, write):
    trace = write("1 a 5\n" * 3 + "2  7\n")
    assert ":4: the row has 2 cells" in bcsim.error("inspect", trace, "--columns", "time,key,size")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--format tencent", "7 4096 1063"),
        ("--format tencent --columns offset=Offset,length=Size", "7 0 1063"),
        ("--format tencent --columns time=1:ms,tenant=IOType", "0.007 4096 0"),
    ],
)
def test_columns_amend_a_format(bcsim, write, flags, expected):
    flags = [*flags.split(), "--block-size", "4KiB"]
    assert bcsim.cells(write("7,8,8,0,1063\n"), "time offset tenant", *flags) == [expected]


def test_ops_give_a_meaning_to_any_word(bcsim, write):
    trace = write("op,key\n1,a\n2,a\n4,a\nOpen,a\nclose,a\nget,a\ndrop,a\n")
    flags = ["--ops", "read=1+2,write=4,skip=open+close,evict=*", "--writes", "insert"]
    assert bcsim.cells(trace, "op", *flags) == ["read", "read", "insert", "read", "evict"]


def test_ops_apply_to_the_numbers_in_binary_records(bcsim, write):
    trace = write(b"".join(struct.pack("<IQIBHq", 1, 7, 9, op, 0, -1) for op in (1, 9, 3)))
    assert bcsim.cells(trace, "op", "--ops", "evict=9,skip=3") == ["read", "evict"]


@pytest.mark.parametrize(
    ("ops", "words"),
    [
        ("read", "not of the form"),
        ("reed=1", "not one of: read"),
        ("read=1,skip=1", "two meanings"),
    ],
)
def test_wrong_ops_are_refused(bcsim, write, ops, words):
    assert words in bcsim.error("inspect", write("op,key\n1,a\n"), "--ops", ops)


@pytest.mark.parametrize("content", ["key\na\n", struct.pack("<IQIq", 1, 7, 9, -1)])
def test_ops_without_effect_get_a_warning(bcsim, write, content):
    assert "--ops has no effect" in bcsim("inspect", write(content), "--ops", "read=1").stderr


def test_a_time_may_be_a_date_without_separators(bcsim, write):
    trace = write("time,key\n20240531120000,1\n20240531235959.5,1\n20240601T000000Z,1\n")
    assert bcsim.cells(trace, "time") == ["1717156800", "1717199999.5", "1717200000"]
    assert bcsim.cells(
        write("time,key\n20240531120000,1\n"), "time", "--columns", "time=time:us"
    ) == ["20240531.12"]


def test_a_declared_sample_rate_counts_like_a_stated_one(bcsim, write, tmp_path):
    rows = "key,size\n" + "a,100\nb,100\n" * 3
    declared = replay(bcsim, write(rows), ["--sample-rate", "10%"], size="1500B")
    stated = write("# sample_rate: 0.1\n" + rows, "stated.csv")
    # A tenth of the cache holds only one of the two blocks.
    assert (declared["trace"]["sample_rate"], declared["runs"][0]["hits"]) == (0.1, 0)
    assert declared["runs"] == replay(bcsim, stated, size="1500B")["runs"]
    assert "its own sample rate" in bcsim.error("inspect", stated, "--sample-rate", "0.5")
    assert "at most 1" in bcsim.error("inspect", stated, "--sample-rate", "10")
    records = write(struct.pack("<IQIq", 1, 7, 9, -1))
    bcsim("convert", records, "--sample-rate", "0.1", "-o", tmp_path / "kept.bcsim")
    assert bcsim.summary(tmp_path / "kept.bcsim")["sample_rate"] == 0.1


ID_LAYOUTS = {"u32be": ">I", "u32le": "<I", "u64be": ">Q", "u64le": "<Q"}


@pytest.mark.parametrize("name", ID_LAYOUTS)
@pytest.mark.parametrize("kind", ["counted", "like wide text", "hashed"])
def test_bare_ids(bcsim, write, name, kind):
    dice, layout = random.Random(1), ID_LAYOUTS[name]
    pool = {
        "counted": range(1, 200),
        "like wide text": [*range(48, 58), 10],
        "hashed": [
            int.from_bytes(bytes(dice.choices(range(1, 256), k=struct.calcsize(layout))))
            for _ in range(200)
        ],
    }[kind]
    ids = [*dice.choices(pool, k=1000), 2**32 - 1, 0]
    trace = write(b"".join(struct.pack(layout, number) for number in ids))
    assert bcsim.cells(trace, "key", "--format", name) == [str(number) for number in ids]
    assert "misread" not in bcsim("inspect", trace, "--format", name).stderr
    if kind == "counted":
        assert re.findall(r"--format (\w+)", bcsim.error("inspect", trace)) == [name]
    other_width = name.translate(str.maketrans("3264", "6432"))
    assert "misread" in bcsim("inspect", trace, "--format", other_width).stderr


def test_text_is_not_taken_for_bare_ids(bcsim, write):
    assert "is a text file" in bcsim.error("inspect", write("100\n200\n"), "--format", "u32be")


def test_bzip2_is_read_and_written(bcsim, write, tmp_path):
    streams = [bz2.compress(part) for part in (b"", b"key\n1\n", b"2\n")]
    assert bcsim.cells(write(b"".join(streams)), "key") == ["1", "2"]
    assert "bzip2 data is truncated" in bcsim.error("inspect", write(streams[1][:-3]))
    bcsim("convert", write("key\n5\n"), "-o", tmp_path / "out.csv.bz2")
    assert b",read,5," in bz2.decompress((tmp_path / "out.csv.bz2").read_bytes())
