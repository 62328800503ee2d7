"""Version 2 of the native CSV and of the bcsim format: the listing, file events and the set-up."""

import struct

import pytest

VERSION = "# bcsim-trace: 2\n"
PLAIN_ROWS = "read,1,\n" * 5000


@pytest.fixture(scope="module")
def seeds(bcsim):
    return bcsim.root / "tests/fuzz/seeds"


def as_csv(bcsim, *traces):
    return bcsim("convert", *traces, "-o", "-").stdout


def warnings_of(bcsim, trace):
    return bcsim.json("run", trace, "--policy", "lru", "--size", "1blocks")["warnings"]


def binary_version(path):
    return struct.unpack_from("<I", path.read_bytes(), 8)[0]


@pytest.mark.parametrize("name", ["out.csv", "out.bcsim", "out.bcsim.zst"])
def test_converting_keeps_the_rows_the_set_up_and_the_fingerprint(bcsim, seeds, tmp_path, name):
    source, output = seeds / "csv/version-2.csv", tmp_path / name
    assert "warning" not in bcsim("convert", source, "-o", output).stderr.lower()
    assert as_csv(bcsim, output) == source.read_text()
    found = [bcsim.summary(trace) for trace in (source, output)]
    assert found[0]["fingerprint"] == found[1]["fingerprint"]


def test_the_stored_binary_trace_stays_readable(bcsim, seeds):
    stored = seeds / "bcsim/version-2.bcsim"
    assert binary_version(stored) == 2
    assert as_csv(bcsim, stored) == (seeds / "csv/version-2.csv").read_text()


@pytest.mark.parametrize("top", ["", VERSION])
def test_a_trace_that_uses_nothing_new_is_written_as_version_1(bcsim, write, tmp_path, top):
    trace = write(top + "op,key,family\n" + PLAIN_ROWS)
    assert as_csv(bcsim, trace).splitlines()[0].endswith(",observed")
    bcsim("convert", trace, "-o", tmp_path / "out.bcsim")
    assert binary_version(tmp_path / "out.bcsim") == 1


@pytest.mark.parametrize("name", ["out.csv", "out.bcsim"])
@pytest.mark.parametrize("top", ["", VERSION])
def test_a_listing_may_come_late(bcsim, write, tmp_path, name, top):
    trace = write(f"{top}op,key,priority\n{PLAIN_ROWS}restart,,\nresident,2,multi\n{PLAIN_ROWS}")
    bcsim("convert", trace, "-o", tmp_path / name)
    assert ",resident,2,,,65536,,,DATA,0,1,,,,,multi,,,\n" in as_csv(bcsim, tmp_path / name)
    before, after = bcsim.summary(trace), bcsim.summary(tmp_path / name)
    assert before["fingerprint"] == after["fingerprint"]
    assert warnings_of(bcsim, trace) == []
    assert any("from line 5003" in text for text in before["assumptions"]) == (not top)


def test_a_listing_needs_no_version_line(bcsim, write):
    trace = write("op,key,in_memory,Priority\nresident,1,,MULTI\nresident,2,,\nresident,3,1,\n")
    assert bcsim.cells(trace, "priority") == ["multi", "single", "memory"]
    assert "ignored" not in bcsim("convert", trace, "-o", "-").stderr


def test_a_set_up_does_need_the_version_line(bcsim, write):
    done = bcsim("convert", write("# heap: 1g\nop,key\nresident,1\n"), "-o", "-")
    assert "# heap" not in done.stdout
    assert "only below the line '# bcsim-trace: 2'" in done.stderr


@pytest.mark.parametrize("top", ["", "# bcsim-trace: 1\n"])
def test_version_1_may_use_the_new_names_for_its_own_ends(bcsim, write, top):
    own = (
        "# heap: plenty\n# family: Smith\nkey,priority,family,cause\n1,high,x,?\n2,multi,y,flush\n"
    )
    found = bcsim.summary(write(top + own))
    assert found["fingerprint"] == bcsim.summary(write("key\n1\n2\n"))["fingerprint"]
    assert warnings_of(bcsim, write(top + own)) == [
        f"the column '{name}' is ignored; --columns can give it a meaning"
        for name in ("priority", "family", "cause")
    ]


def test_version_1_may_have_ops_of_its_own_to_skip(bcsim, write):
    trace = write("op,file,offset\nopen,f,0\nread,f,0\nclose,f,0\n")
    assert bcsim.cells(trace, "op", "--skip-bad-rows") == ["read"]


@pytest.mark.parametrize("flags", [[], ["--skip-bad-rows"]])
@pytest.mark.parametrize("reads", [1, 1000])
def test_a_resident_row_elsewhere_is_refused(bcsim, write, flags, reads):
    trace = write("op,key\nresident,1\n" + "read,1\n" * reads + "resident,2\nread,2\n")
    message = bcsim.error("inspect", trace, *flags)
    assert f":{reads + 3}: a resident row belongs at the start" in message


def test_a_restart_parts_two_listed_captures(bcsim, write):
    capture = "op,key\nresident,1\nread,1\n"
    ops = bcsim.cells(write(capture, "1.csv"), "op", write(capture, "2.csv"))
    assert ops == ["resident", "read", "restart", "resident", "read"]


def test_a_listing_may_span_files(bcsim, write):
    first = write("op,key\nresident,1\n", "1.csv")
    second = write("op,key\nresident,2\nread,1\n", "2.csv")
    assert bcsim.cells(first, "op", second) == ["resident", "resident", "read"]


@pytest.mark.parametrize(("later", "warned"), [("1g", False), ("2g", True)])
def test_the_first_set_up_and_the_last_measurement_hold(bcsim, write, tmp_path, later, warned):
    rows = "op,key,family\n" + PLAIN_ROWS
    first = write(f"{VERSION}# heap: 1g\n# measured: a=1\n{rows}", "1.csv")
    second = write(f"{VERSION}# heap: {later}\n{rows}# measured: a=2\n", "2.csv")
    said = bcsim("convert", first, second, "-o", tmp_path / "out.bcsim").stderr
    assert ("set-up changes" in said) == warned
    comments = [line for line in as_csv(bcsim, tmp_path / "out.bcsim").split("\n") if "#" in line]
    assert comments[1:] == ["# heap: 1073741824", "# measured: a=1", "# measured: a=2"]


def test_a_set_up_may_be_long(bcsim, write, tmp_path):
    families = "".join(f"# family: table{n:05} cf IN_MEMORY=false\n" for n in range(10_000))
    bcsim("convert", write(f"{VERSION}key\n{families}1\n"), "-o", tmp_path / "out.csv")
    assert families in as_csv(bcsim, tmp_path / "out.csv")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# bcsim-trace: 4\nkey\n1\n", ":1: the trace has version 4"),
        (VERSION + "# heap: plenty\nkey\n1\n", ":2: heap: "),
        (VERSION + "# property: a\nkey\n1\n", ":2: property: 'a' is not of the form KEY=VALUE"),
        (VERSION + "# family: t IN_MEMORY=true\nkey\n1\n", "TABLE FAMILY KEY=VALUE"),
        ("op,key,priority\nresident,1,high\n", ":2: the priority 'high' is not one of: single"),
        (VERSION + "op,key,cause\ninsert,1,luck\n", ":3: the cause 'luck' is not one of"),
        (VERSION + "op,key\nopen,1\n", ":3: open needs a file"),
        (VERSION + "op,file,offset,total_kib\nopen,f,,4294967296\n", "is too large"),
    ],
)
def test_faults_are_placed(bcsim, write, text, words):
    assert words in bcsim.error("inspect", write(text))


def test_oracle_general_says_what_it_drops_of_version_2(bcsim, seeds, tmp_path):
    output = tmp_path / "out.oracleGeneral"
    said = bcsim("convert", seeds / "csv/version-2.csv", "-o", output).stderr
    for loss in ("the listing of the cache", "families", "untyped", "the server's set-up"):
        assert loss in said
    assert bcsim.cells(output, "size") == ["100", "400", "700"]
