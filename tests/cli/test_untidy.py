"""An untidy trace gives the same rows as a clean one, and an unclear one an error with its line."""

import gzip
import re

import pytest

HEADER = "time,op,file,offset,size,type,in_memory,caching,tenant\n"
ROWS = (
    "1717156800.25,read,f1,0,65536,DATA,0,1,café\n"
    "1717156801.5,insert,f2,1048576,4096,LEAF_INDEX,1,0,orders\n"
    "1717156802,read,f1,0,65536,DATA,0,1,orders\n"
)
CLEAN = HEADER + ROWS * 2
MSR = "128166372003061629,hm,0,Read,3584,4096,26\n128166372013061629,hm,1,Read,0,512,113\n" * 2


def quote_all(text):
    return re.sub(r"[^,\n]+", r'"\g<0>"', text)


ANY_TABLE = {
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with a mark": lambda text: text.encode("utf-16"),
    "UTF-16BE with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": lambda text: text.rstrip("\n"),
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quotes": quote_all,
    "quoted decimal commas": lambda text: quote_all(text).replace(".", ","),
    "padding": lambda text: text.replace(",", " ,\u00a0"),
    "trailing delimiters": lambda text: text.replace("\n", ",,\n"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n \n"),
    "empty rows": lambda text: text.replace("\n", "\n,,,,,,\n"),
    "comments": lambda text: "# key, size\n" + text.replace("\n", '\n# a "note\n'),
    "titles": lambda text: "Block key trace 2024\nExported by ops, in May\n\n" + text,
    "Excel's hint": lambda text: "sep=;\n" + text.replace(",", ";"),
}

NATIVE_ONLY = {
    "header case and spaces": HEADER.upper().replace("_", " ").replace(",", ", ") + ROWS * 2,
    "header as a comment": "# " + CLEAN,
    "repeated header": (HEADER + ROWS) * 2,
    "repeated mark and title": ("\ufeffTrace\n" + HEADER + ROWS) * 2,
    "repeated header in another order": HEADER
    + ROWS
    + re.sub(r"(?m)^([^,]*),(.*)$", r"\2,\1", HEADER + ROWS),
    "words in any case": CLEAN.replace("read", "READ").replace("LEAF_INDEX", "Leaf index"),
    "true and false": CLEAN.replace(",0,1,", ",false,TRUE,").replace(",1,0,", ",True,no,"),
    "ISO timestamps": CLEAN.replace("1717156800.25", "2024-05-31T12:00:00.250Z")
    .replace("1717156801.5", "2024-05-31T14:00:01.5+02:00")
    .replace("1717156802", "2024-05-31 12:00:02"),
    "other spellings of numbers": CLEAN.replace("1048576", '"1,048,576"')
    .replace("65536", "6.5536E+04")
    .replace("4096", "4096.0"),
    "a note with line breaks": HEADER.replace("\n", ",note\n")
    + ROWS.replace("\n", ',"a ""b"",\n\n# c"\n') * 2,
}


@pytest.mark.parametrize("clean", [CLEAN, MSR], ids=["native", "without a header"])
@pytest.mark.parametrize("form", ANY_TABLE)
def test_untidy_forms_of_any_table(bcsim, write, form, clean):
    expected = bcsim.rows(write(clean))
    assert len(expected) == clean.count("read") + clean.count("insert") + clean.count("Read")
    assert bcsim.rows(write(ANY_TABLE[form](clean))) == expected


@pytest.mark.parametrize("form", NATIVE_ONLY)
def test_untidy_forms_of_the_native_csv(bcsim, write, form):
    assert bcsim.rows(write(NATIVE_ONLY[form])) == bcsim.rows(write(CLEAN))


@pytest.mark.parametrize("form", ["CRLF", "UTF-16 with a mark", "quotes", "blank lines"])
def test_untidy_forms_across_many_buffers(bcsim, write, form):
    clean = HEADER + "".join(
        f"{n / 8},read,{'f' * (n % 40 + 1)},{7 ** (n % 23)},{n},DATA,{n % 2},1,t{n % 3}\n"
        for n in range(12_000)
    )
    expected = [" ".join(line.split(",")[2:5]) for line in clean.splitlines()[1:]]
    assert bcsim.cells(write(clean), "file offset size") == expected
    assert bcsim.rows(write(ANY_TABLE[form](clean))) == bcsim.rows(write(clean))


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("key\n1\n2\nKey\n1\n", []),
        ("id\n1\n2\nid\n1\n", ["--format", "txt"]),
        ("id\n1\n2\n1\n", []),
    ],
)
def test_a_heading_is_not_taken_for_a_key(bcsim, write, text, flags):
    assert bcsim.cells(write(text), "key", *flags) == ["1", "2", "1"]


def test_a_key_may_resemble_a_rounded_number(bcsim, write):
    names = ["12e34", "a+18", "1.5"]
    assert bcsim.cells(write("\n".join(["key", *names])), "file") == names


BAD_ROWS = {
    "1,a,big": "the size 'big' is not a whole number",
    "1,a,-5": "is negative",
    "1,a,1.5": "is not a whole number",
    "1,a,1.024": "could have decimals or grouped thousands",
    '1,a,"64,000"': "could have decimals or grouped thousands",
    "1,a,1.26E+07": "has lost digits",
    "1,1.23457E+18,5": "the key '1.23457E+18' has lost digits",
    '1,"1,23457E+18",5': "the key '1,23457E+18' has lost digits",
    "1,1.2345678901234568e+19,5": "has lost digits",
    "#N/A,a,5": "the time '#N/A'",
    "1,,5": "the key is missing",
    "1,a": "2 cells where 3 are expected",
    "1,5,a,5": "4 cells where 3 are expected",
    "01/02/2024,a,5": "neither a number nor a timestamp",
    "2024-02-30T00:00:00,a,5": "neither a number nor a timestamp",
    "1717156800000,a,5": "give its unit",
    '1,"a"b,5': "text follows a closing quote",
    "1,a\0,5": "NUL bytes",
    "1,a,\x1b[2J": "'?[2J'",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_stops_the_run_or_is_counted(bcsim, write, row):
    good = "1,a,5\n" * 300
    trace = write(f"time,key,size\n{good}{row}\n{good}")
    message = bcsim.error("run", trace, "--policy", "lru", "--size", "1g")
    assert f"{trace}:302: " in message
    assert BAD_ROWS[row] in message
    summary = bcsim.summary(trace, "--skip-bad-rows")
    assert (summary["reads"], summary["skipped_rows"]) == (600, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("key,size,Size\na,1,2\n", "the column 'size' twice"),
        ('key,size\n"a,1\nb,2\n', ":2: a quote is never closed"),
        ("1,2\nkey,size\n3,4\n", ":1: there is a row above the header"),
        (MSR.replace("3584", "x", 1), ":1: the offset 'x'"),
        ("key\na\n".encode("utf-16")[:-1], "damaged or truncated"),
        (MSR.replace("hm", "", 1), ":1: the file is missing"),
        ("0,k,4,n/a,c,get,0\n" + "0,k,4,9,c,get,0\n" * 2, ":1: the size 'n/a'"),
        ("", "empty"),
        ("key,size\n", "empty"),
    ],
)
def test_an_unsound_file_is_refused(bcsim, write, text, words):
    assert words in bcsim.error("run", write(text), "--policy", "lru", "--size", "1g")


def test_a_stray_byte_does_not_change_the_other_cells_of_its_line(bcsim, write):
    trace = write("key,tenant\né,a\né,".encode() + b"\xff\n")
    assert bcsim.cells(trace, "file tenant") == ["é a", "é ÿ"]
    assert any("Windows-1252" in text for text in bcsim.summary(trace)["assumptions"])


def test_nothing_is_passed_over_in_silence(bcsim, write):
    said = bcsim("convert", write("My trace\nkey,sise\na,5\n#b,6\n"), "-o", "-").stderr
    assert "'My trace', is a heading" in said
    assert "the column 'sise' is ignored" in said
    assert "every block is 64 KiB" in said
    assert ":4: lines that start with '#' are comments" in said


def test_a_line_of_spaces_does_not_end_the_set_up(bcsim):
    text = "# bcsim-trace: 2\nop,key\n{}\n# release: 2.4.18\n# heap: 1073741824\nread,a\nread,a\n"
    for line in ("", "   ", "\t", ","):
        assert (
            bcsim.json("run", "-", stdin=text.format(line).encode())["runs"][0]["hbase"] == "2.4.18"
        )


@pytest.mark.parametrize(
    "packed",
    [
        gzip.compress(b"key\na\n") + gzip.compress(b"a\n") + bytes(100_000),
        # A skippable frame, and then a frame of one raw block.
        b"\x5e\x2a\x4d\x18\x02\0\0\0hi" + b"\x28\xb5\x2f\xfd\x20\x08\x41\0\0key\na\na\n",
    ],
    ids=["gzip with padding", "zstd after a skippable frame"],
)
def test_what_the_standard_tools_unpack_is_read(bcsim, write, packed):
    assert bcsim.summary(write(packed))["reads"] == 2


def test_following_the_hint_reads_a_disks_trace_rightly(bcsim, write):
    rows = (f"{1000 + 250 * i} {i % 2} {4096 + 64 * (i % 20)} 8 1\n" for i in range(60))
    path = write("".join(rows))
    hint = bcsim.error("inspect", path)
    assert "webcachesim" not in hint
    named, spelt = re.search(r"pass (.*?) if .*?that is, (.*?)\)", hint).groups()
    for flags in (named.split(), spelt.split()):
        trace = bcsim.summary(path, *flags)
        assert (trace["reads"], trace["blocks"], trace["footprint_bytes"]) == (60, 20, 20 * 4096)
