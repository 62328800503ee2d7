"""The report as Chromium shows it, for a trace whose names are awkward."""

import os
import shutil

import pytest
from selenium import webdriver

TENANTS = ("<script>go()</script>", r"$\frac{$ & $x$", '"><img src=x>', "表\x1b[31m")
SHOWN = (*TENANTS[:3], r"表\x1b[31m")
TRACE_NAME = "<b>&amp;$a_$.csv"
QUIET = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


@pytest.fixture(scope="module")
def page(bcsim, workload, tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not chromium or not driver:
        pytest.skip("needs chromium and chromedriver on PATH")
    folder = tmp_path_factory.mktemp("page")
    (folder / TRACE_NAME).write_text(workload(TENANTS))
    caches = ["--policy=lru-block,bucket", "--size=40m,60m,90m", "--timed"]
    bcsim("run", TRACE_NAME, *caches, "-o", "result.json", cwd=folder)
    assert bcsim("report", "result.json", cwd=folder).stderr == "Wrote report.html\n"

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in QUIET + (("--no-sandbox",) if os.geteuid() == 0 else ()):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_window_size(1100, 900)
        browser.get((folder / "report.html").as_uri())
        yield browser


def each(page, selector, expression="e.textContent"):
    script = f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})"
    return page.execute_script(script, selector)


def test_findings_come_first_then_every_figure(page):
    assert each(page, "h2")[0] == "Findings"
    assert each(page, ".findings li")[0].startswith("At 60 MiB, ")
    assert each(page, "figure", "e.dataset.figure") == [
        *("hit-ratio", "time", "space", "buckets", "priorities"),
        *("fairness", "tenants", "evictions", "latency"),
    ]
    for width, height in each(page, "figure svg", "[e.clientWidth, e.clientHeight]"):
        assert width > 800 and height > 100
    assert len(each(page, "tbody tr")) == 6


def test_the_page_needs_nothing_else(page):
    assert page.execute_script("return performance.getEntriesByType('resource')") == []
    assert page.get_log("browser") == []


def test_users_text_stays_text(page):
    assert each(page, "script, img, b") == []
    assert page.title == each(page, "h1")[0] == f"Block caches on {TRACE_NAME}"
    assert set(SHOWN) <= set(each(page, "[data-figure=tenants] text"))


def test_no_label_is_cut_off(page):
    outside = """(() => {
        const own = e.getBoundingClientRect(), box = e.closest('svg').getBoundingClientRect();
        const spill = Math.max(box.left - own.left, own.right - box.right,
                               box.top - own.top, own.bottom - box.bottom);
        return spill > 3 ? e.textContent : null;
    })()"""
    verdicts = each(page, "svg text", outside)
    assert len(verdicts) > 100
    assert list(filter(None, verdicts)) == []


def test_a_policy_has_one_colour_throughout(page):
    swatches = each(page, "tbody i", "getComputedStyle(e).backgroundColor")
    assert len(set(swatches)) == 2
    paint = "[getComputedStyle(e).stroke, getComputedStyle(e).fill]"
    for name in ("hit-ratio", "time", "priorities", "fairness", "tenants", "latency"):
        used = {c for pair in each(page, f"[data-figure={name}] svg *", paint) for c in pair}
        assert set(swatches) <= used, name


def test_a_narrow_window_does_not_scroll_sideways(page):
    page.set_window_size(500, 900)
    spill = each(page, "html", "e.scrollWidth - e.clientWidth")
    page.set_window_size(1100, 900)
    assert spill == [0]
