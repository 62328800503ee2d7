"""What advice says is true, and what it prints is what it replayed."""

import json
import shlex
from dataclasses import replace

import pytest
from captures import GIB, MIB, SHARE, SLOTS, Family, bucket_cache, capture, reason_for

pytestmark = pytest.mark.many_replays

ON_WRITE = "hbase.rs.cacheblocksonwrite"
HOT, COLD = Family("hot", 900, reads=9000), Family("cold", 10**6, reads=6000)


def words(done):
    return " ".join(done.stdout.split())


def storage_reads(result):
    return {table["name"]: table["reads"] for table in result["runs"][0]["storage"]["tables"]}


def test_a_table_that_loses_a_little_is_named(bcsim):
    sample = bcsim.root / "traces/samples/warm-server.bcap.zst"
    advice = bcsim.json("advise", sample)
    before = storage_reads(advice)
    for change, section in zip(
        advice["changes"],
        filter(lambda s: s["title"][1] == ".", advice["decision"]["sections"]),
        strict=True,
    ):
        after = storage_reads(bcsim.json(*shlex.split(change["command"])[1:]))
        rising = [name for name in after if after[name] > before[name]]
        said = json.dumps(section)
        assert ("None of this trace's tables" in said) == (not rising)
        for name in rising:
            assert f"{name} (from {before[name]:,.0f} to {after[name]:,.0f})" in said


def observing(trace, hit):
    header, *lines = trace.splitlines()
    cells = {True: ",1" if hit else ",0", False: ","}
    rows = [line if line[0] == "#" else line + cells[",read," in line] for line in lines[1:]]
    return "\n".join([header, lines[0] + ",observed", *rows])


def test_a_simulation_that_disagrees_has_one_verdict(bcsim, write, this_python):
    trace = write(observing(capture(HOT, COLD, site={SHARE: 0.06}), hit=False))
    advice = bcsim.json("advise", trace)
    assert (advice["verdict"], advice["changes"]) == ("disagrees", [])
    assert "disagrees" in reason_for(advice, "Stop caching the data of cold")
    page = trace.with_name("advice.html")
    headline = advice["decision"]["headline"]["text"]
    assert f"STOP: {headline}" in words(bcsim("advise", trace, "-o", page))
    assert headline in page.read_text()
    assert "alter " not in page.read_text()


def test_a_cache_that_flags_describe_gets_its_advice_under_a_caution(bcsim, write):
    trace = write(observing(capture(HOT, COLD, site={SHARE: 0.06}), hit=False))
    advice = bcsim.json("advise", trace, "--size=50m")
    assert (advice["verdict"], advice["decision"]["headline"]["severity"]) == ("change", "caution")
    assert "disagrees" in advice["decision"]["headline"]["text"]


def flushes(count, blocks):
    """Each new file is cached as it is written, and then read once."""
    for number in range(count):
        family = Family("feed", blocks, generation=number)
        rows = [
            family.row(op, block) for op in ("written", "insert", "read") for block in range(blocks)
        ]
        yield from (row + ("flush" if not row.startswith("read") else "") for row in rows)


def test_a_written_site_file_keeps_cache_on_write(bcsim, write, tmp_path):
    site = {SHARE: 0.06, ON_WRITE: "true"}
    trace = write(capture(HOT, COLD, site=site, rows=list(flushes(40, 20))))
    flags = "--replays=25", "--write-site", tmp_path / "new.xml"
    tuning = bcsim.json("tune", trace, *flags)
    (run,) = bcsim.json(*shlex.split(tuning["recommended"]["command"])[1:])["runs"]
    assert run["hits"] == tuning["recommended"]["hits"] >= tuning["today"]["hits"]
    assert tuning["recommended"]["properties"][ON_WRITE] == "true"


def test_together_has_each_members_part(bcsim, write):
    scanned = replace(COLD, scanned=True)
    site = bucket_cache(64) | {SLOTS: "5120,132096"}
    together = bcsim.json("advise", write(capture(HOT, scanned, site=site, direct=2 * GIB)))[
        "together"
    ]
    assert SLOTS in together["properties"]
    assert SLOTS in together["undo"]["properties"]
    assert any("setCacheBlocks(false)" in step for step in together["steps"])
    assert any("setCacheBlocks(true)" in step for step in together["undo"]["steps"])


def test_savings_are_judged_against_the_reads_that_a_cache_could_save(bcsim, write):
    compactions = Family("events", 10**6, reads=40_000, caching=False)
    trace = write(capture(Family("profiles", 300, reads=8000), compactions, site={SHARE: 0.01}))
    (double,) = (c for c in bcsim.json("advise", trace)["changes"] if "Double" in c["title"])
    assert double["storage_reads_saved"] < 0.15 < double["avoidable_reads_saved"]
    assert "are compactions' or other reads that do not cache" in words(bcsim("advise", trace))


def test_terabytes_that_are_never_read_change_nothing(bcsim, write):
    def advice(*files):
        columns = "untyped,cause,total_kib"
        text = capture(HOT, COLD, site={SHARE: 0.06}).replace("untyped,cause", columns)
        lines = [line if line[0] in "#t" else line + "," for line in text.splitlines()]
        at = next(n for n, line in enumerate(lines) if ",read," in line)
        opens = [f"0,open,{name},,,,{table},f,0,,,existing,{kib}" for name, table, kib in files]
        found = bcsim.json("advise", write("\n".join(lines[:at] + opens + lines[at:])), timeout=60)
        return [(change["title"], change["storage_reads"]) for change in found["changes"]]

    hot_file = ("hot-f", "hot", 900 * 65)
    archive = [(f"a{number}", "archive", 8 * MIB) for number in range(1024)]
    assert advice(hot_file, *archive) == advice(hot_file) != []


def test_a_prefetch_that_the_trace_cannot_tell_is_rejected(bcsim, write):
    rows = ["# bcsim-trace: 2", "op,file,offset,size,tenant,family,cause,total_kib"]
    rows += [f"open,a{number},,,big,f,existing,{8 * MIB}" for number in range(200)]
    rows += [f"read,a0,{65536 * (number % 900)},65536,big,f,," for number in range(3000)]
    cache = (
        "--policy=combined",
        "--l1-size=1g",
        "--size=2t",
        "--set=hbase.bucketcache.ioengine=file:/c",
    )
    advice = bcsim.json("advise", write("\n".join(rows)), *cache, timeout=60)
    assert "too few" in reason_for(advice, "Prefetch the files of big when they open")


def test_a_trace_that_was_sampled_elsewhere_gets_advice(bcsim, write):
    trace = write(capture(HOT, COLD, site={SHARE: 0.12}))
    advice = bcsim.json("advise", trace, "--sample-rate=0.5")
    assert advice["verdict"] == "change"
    for change in advice["changes"]:
        (run,) = bcsim.json(*shlex.split(change["command"])[1:])["runs"]
        assert run["storage"]["reads"] == change["storage_reads"]


def test_a_cache_that_cannot_shrink_to_the_sample_gets_a_verdict(bcsim, write, this_python):
    trace = write(capture(HOT, site=bucket_cache(64)))
    page = trace.with_name("advice.html")
    assert bcsim.json("advise", trace, "--sample-rate=0.05")["verdict"] == "capture_all"
    bcsim("advise", trace, "--sample-rate=0.05", "-o", page)
    assert "Capture all blocks" in page.read_text()


@pytest.mark.parametrize(
    "question", ["advise", "tune --replays=2", "plan --target=0.4 --policy=lru-block,lru"]
)
def test_details_add_the_undo_and_what_was_rejected(bcsim, write, question):
    trace = write(capture(HOT, COLD, site=bucket_cache(64)))
    brief, full = (words(bcsim(*question.split(), trace, *more)) for more in ([], ["--details"]))
    rejected = bcsim.json(*question.split(), trace)["rejected"]
    assert rejected
    for one in rejected:
        assert f"{one['title']}: {one['reason']}" in full
        assert one["title"] + ":" not in brief
    assert "To undo it" in full
    assert "To undo it" not in brief
