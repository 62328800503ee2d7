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
        f"Use lru-block at {size} to reach a hit ratio of 80.00%",
        *("What it gains", "Hit ratio against size", f"target recommended: {size}"),
        *("Shading shows", "Hit ratio by table", "messages", "How to apply it", "To undo it"),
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
    assert "This trace cannot tell which size reaches a hit ratio of 90.00%" in text
    assert "capture for at least" in text
    assert "ceiling" not in text


def test_without_python_the_tables_are_still_printed(bcsim, write, monkeypatch):
    monkeypatch.setenv("BCSIM_PYTHON", "/bin/false")
    done = bcsim("run", write("key\na\n"), "--policy=lru", "--size=1m", "-o", "a.html", code=2)
    assert "Hit ratio" in done.stdout
    assert "needs bcsim's Python part" in done.stderr


@pytest.mark.parametrize(
    "question",
    ["advise", "tune --replays=30", "plan --target=0.85", "plan --target=0.99 --size=70m"],
)
def test_the_page_and_the_terminal_say_the_same(bcsim, question):
    sample = bcsim.root / "traces/samples/warm-server.bcap.zst"
    flags = *question.split(), sample, "--limit=80000", "--details", "-o", "page.html"
    terminal = " ".join(bcsim(*flags, code=int("0.99" in question)).stdout.split())
    decision = bcsim.json(*flags[:-2], code=int("0.99" in question))["decision"]
    said = [decision["headline"]["text"]]
    for section in decision["sections"]:
        said += [section["title"], *(cell for row in section["table"][1:] for cell in row)]
        for paragraph in section["paragraphs"]:
            said += [text for s in paragraph["sentences"] for text in (s["text"], *s["lines"])]
    assert len(said) > 15
    page = words_of("page.html")
    for text in said:
        assert text.strip() in terminal
        assert text.strip() in page


def test_a_cut_is_not_sold_as_a_gain(bcsim):
    sample = bcsim.root / "traces/samples/warm-server.bcap.zst"
    plan = bcsim.json("plan", sample, "--target=0.7")
    rise = (1 - plan["recommended"]["hit_ratio"]) / (1 - plan["today"]["hit_ratio"]) - 1
    assert f"It has {int(100 * rise)}% more storage reads than today." in json.dumps(
        plan["decision"]
    )


def test_words_stay_text_and_keep_their_severity(page_of):
    step = {"text": "Alter <b>.", "severity": "note", "lines": ["alter '<i>'"]}
    section = {
        "title": "<u>",
        "paragraphs": [{"label": "Steps", "numbered": True, "sentences": [step]}],
    }
    decision = {"headline": {"text": "Wait", "severity": "stop"}, "sections": [section]}
    assert in_order(page_of(changes=[], decision=decision), "Wait", "<u>", "Alter <b>. alter '<i>'")
    page = Path("page.html").read_text()
    assert '<div class="decision stop">' in page
    assert not re.search("<[biu]>", page)


def test_a_target_in_reads_a_second_draws_those(page_of):
    curve = [
        {"capacity_bytes": mib * MIB, "hit_ratio": mib / 100, "storage_reads_per_second": 100 - mib}
        for mib in (16, 32, 64)
    ]
    cache = {"policy": "lru-block", "curve": curve, "ceiling": curve[-1] | {"cause": "scans miss"}}
    text = page_of(target={"storage_reads_per_second": 5}, verdict="unreachable", policies=[cache])
    assert in_order(text, "verdict unreachable", "Reads from storage against size", "scans miss")


@pytest.mark.parametrize(
    ("size", "text"), [(100 * MIB, "100 MiB"), (100 * MIB + 1, "101 MiB"), (1025, "1.01 KiB")]
)
def test_a_size_that_is_needed_is_rounded_up(size, text):
    assert bytes_rounded_up(size) == text


def test_advice_of_an_earlier_release_is_shown_whole_under_a_caution(page_of):
    alter = "alter 'a<b', {NAME => 'f', BLOCKCACHE => 'false'}"
    loser = {"name": "a<b", "storage_reads_before": 10, "storage_reads_after": 1200}
    changes = [
        {
            "title": "Stop caching a<b",
            "storage_reads_saved": 0.3,
            "alter": [alter],
            "losers": [loser],
        },
        {
            "title": "Double",
            "storage_reads_saved": 0.2,
            "extra_memory_bytes": 64 * MIB,
            "hbase_site": "<x/>",
        },
    ]
    assert in_order(
        page_of(verdict="change", today=TODAY, observed_hit_ratio=0.61, changes=changes),
        *("did not check that it is safe", "observed_hit_ratio 61.00%", "What each change saves"),
        *("capacity_bytes 64 MiB", "storage_reads_saved 30.00%", alter, "a<b 10 1,200"),
        *("extra_memory_bytes 64 MiB", "<x/>"),
    )
