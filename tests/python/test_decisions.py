"""The pages of `plan`, `tune` and `advise`."""

import html
import json
import re
from pathlib import Path

import pytest

from bcsim._report.command import plot, report
from bcsim._text import bytes_rounded_up

MIB = 1 << 20
TRACE = {"paths": ["t.csv"]}
TODAY = {"policy": "lru-block", "capacity_bytes": 64 * MIB, "hit_ratio": 0.6, "heap_bytes": 1 << 30}


def words_of(page):
    body = Path(page).read_text().partition("<main>")[2]
    return " ".join(html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", body)).split())


@pytest.fixture
def page_of(write):
    def words(**members):
        path = write(json.dumps({"schema": 1, "trace": TRACE} | members), "result.json")
        report([str(path), "-o", "page.html"])
        return words_of("page.html")

    return words


def in_order(text, *phrases):
    places = [text.index(phrase) for phrase in phrases]
    return places == sorted(places)


def test_a_plan_leads_with_its_recommendation_and_draws_the_curve(bcsim):
    trace = bcsim.root / "traces/samples/regionserver.csv.zst"
    flags = "--policy=lru-block,combined", "--l1-size=8MiB", "--target=0.8", "--warmup=20%"
    bcsim("plan", trace, *flags, "-o", "plan.json")
    report(["plan.json", "-o", "plan.html"])
    plan, text = json.loads(Path("plan.json").read_text()), words_of("plan.html")
    size = bytes_rounded_up(plan["recommended"]["capacity_bytes"])
    assert in_order(
        text,
        f"Use lru-block at {size} to reach a hit ratio of 80%",
        *("What to change", "What it gains", "How sure", "What it costs"),
        *("Hit ratio against size", f"target recommended: {size}", "Shading shows"),
        *("Hit ratio of each table", "messages"),
        " ".join(plan["recommended"]["hbase_site"].split()),
    )
    assert "best hit ratio" not in text

    plot(["plan.json", "-o", "plan.svg"])
    lines = re.findall(r'<path d="([^"]*)"[^>]*stroke: #0072b2', Path("plan.svg").read_text())
    assert max(line.count("L") for line in lines) >= 8


def test_a_command_writes_its_own_page_and_keeps_its_exit_code(bcsim, write):
    trace = write("key\n" + "".join(f"{n % 40}\n" for n in range(80)))
    done = bcsim("plan", trace, "--policy=lru", "--target=0.9", "-o", "plan.html", code=1)
    assert "Hit ratio by size" in done.stdout
    text = words_of("plan.html")
    assert "This trace cannot tell which size reaches a hit ratio of 90%" in text
    assert "capture for at least" in text
    assert "ceiling" not in text


def test_without_python_the_tables_are_still_printed(bcsim, write, monkeypatch):
    monkeypatch.setenv("BCSIM_PYTHON", "/bin/false")
    done = bcsim("run", write("key\na\n"), "--policy=lru", "--size=1m", "-o", "a.html", code=2)
    assert "Hit ratio" in done.stdout
    assert "needs bcsim's Python part" in done.stderr


def plan_with(recommended, **members):
    curve = [
        {"capacity_bytes": mib * MIB, "hit_ratio": mib / 100, "storage_reads_per_second": 100 - mib}
        for mib in (16, 32, 64)
    ]
    cache = {"policy": "lru-block", "curve": curve, "ceiling": curve[-1] | {"cause": "scans miss"}}
    return {"target": {"hit_ratio": 0.5}, "recommended": recommended, "policies": [cache]} | members


def test_a_cut_is_not_sold_as_a_gain(page_of):
    tables = [
        {"name": "<b>", "reads": 9, "hit_ratio_before": 0.9, "hit_ratio_after": 0.4},
        {"name": "calm", "reads": 10, "hit_ratio_before": 0.5, "hit_ratio_after": 0.5},
    ]
    smaller = {"capacity_bytes": 32 * MIB, "hit_ratio": 0.5, "heap_bytes": 768 * MIB}
    text = page_of(**plan_with(TODAY | smaller | {"tables": tables}, today=TODAY))
    assert "Go from lru-block at 64 MiB to lru-block at 32 MiB" in text
    assert "That is 25% more misses" in text
    assert "256 MiB less than today" in text
    assert "falls for “<b>” (from 90.0% to 40.0%)." in text
    assert "<b>" not in Path("page.html").read_text()


def test_a_target_out_of_reach_or_in_reads_a_second(page_of):
    text = page_of(**plan_with(None, verdict="unreachable", target={"storage_reads_per_second": 5}))
    assert "No size of these caches reaches at most 5 storage reads a second" in text
    assert in_order(text, "64.0%: scans miss", "Reads from storage against size")


@pytest.mark.parametrize(
    ("size", "text"), [(100 * MIB, "100 MiB"), (100 * MIB + 1, "101 MiB"), (1025, "1.01 KiB")]
)
def test_a_size_that_is_needed_is_rounded_up(size, text):
    assert bytes_rounded_up(size) == text


def test_a_tuning_says_what_changes_or_that_nothing_should(page_of):
    def tuning(new):
        held_out = {"gain": 0.08}
        found = {"policy": "lru-block", "recommended": new, "held_out": held_out, "replays": 30}
        costs = {
            "costs": ["the hit ratio of media falls"],
            "gain_range": {"low": -0.01, "high": 0.1},
        }
        return page_of(today=TODAY, recommended=new, policies=[found | costs])

    assert "Keep lru-block at 64 MiB as it is" in tuning(TODAY)
    assert in_order(
        tuning(TODAY | {"hit_ratio": 0.7, "settings": {"a.factor": 0.9}}),
        *("from 60.0% to 70.0%", "1 setting (a.factor)", "25% fewer misses", "gain 8.0 points"),
        *("Expect -1.0 to +10.0 points", "the same as today", "The hit ratio of media falls."),
    )


def change(title, saved, **members):
    figures = {"storage_reads_saved": saved, "storage_bytes_saved": -0.02, "held_out_saving": 0.09}
    return {"title": title, "needs_memory": False} | figures | members


def test_advice_keeps_free_changes_apart_and_says_who_loses(page_of):
    alter = "alter 'a<b', {NAME => 'f', BLOCKCACHE => 'false'}"
    loser = {"name": "a<b", "storage_reads_before": 10, "storage_reads_after": 1200}
    changes = [
        change("Stop caching a<b", 0.3, alter=[alter], losers=[loser]),
        change(
            "Double the cache",
            0.2,
            needs_memory=True,
            extra_memory_bytes=64 * MIB,
            hbase_site="<x/>",
        ),
    ]
    together = change("Both", 0.4)
    assert in_order(
        page_of(
            verdict="change",
            today=TODAY,
            observed_hit_ratio=0.61,
            changes=changes,
            together=together,
        ),
        "Stop caching a<b, for 30% fewer reads from storage",
        "With no more memory 1. Stop caching a<b",
        "With more memory 2. Double the cache",
        "no more memory give 40% fewer",
        "answered 61.0% of these reads, and its simulation 60.0%",
        *("What each change saves", "and 2% more bytes", "(from 10 to 1,200)", alter),
        *("64 MiB more memory on each server. A restart", "<x/>"),
    )


@pytest.mark.parametrize(
    ("verdict", "title"),
    [
        ("nothing", "Nothing is worth"),
        ("capture_longer", "Capture for longer"),
        ("capture_all", "Capture all"),
    ],
)
def test_advice_without_changes(page_of, verdict, title):
    assert title in page_of(verdict=verdict, today=TODAY, changes=[])
