"""A study is everything that the results say about one trace, or one fleet."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath

from bcsim._document import Node
from bcsim._report.model import Run, name_of, read_run
from bcsim._report.series import Series, sort_into_series
from bcsim._text import counted, format_bytes, listed


@dataclass(frozen=True)
class Cache:
    """One series at the size in focus."""

    label: str
    series: Series
    run: Run


@dataclass(frozen=True)
class Study:
    title: str
    trace: Node
    series: list[Series]
    bounds: list[Series]
    focus: float
    caches: list[Cache]
    cold_limit: float | None
    warnings: list[str]
    failed_servers: list[str]

    @property
    def runs(self) -> list[Run]:
        return [run for series in self.series for run in series.runs]

    @property
    def at_focus(self) -> str:
        return f"at {format_bytes(self.focus)}"

    def ranked(self) -> list[Cache]:
        return sorted(self.caches, key=lambda cache: -cache.run.hit_ratio)

    def having(self, part: Callable[[Run], object]) -> list[Cache]:
        return [cache for cache in self.caches if part(cache.run)]


def featured(caches: list[Cache], most: int) -> list[Cache]:
    """As many as a figure has room for: the best, the worst, then HBase's own, best first."""
    ranked = sorted(caches, key=lambda cache: -cache.run.hit_ratio)
    between = sorted(ranked[1:-1], key=lambda cache: not cache.run.release)
    chosen = {cache.label for cache in [*ranked[:1], *ranked[-1:], *between][:most]}
    return [cache for cache in caches if cache.label in chosen]


def make_studies(
    documents: Iterable[Node], focus: float | None, with_warm: bool = True
) -> list[Study]:
    by_trace = defaultdict(list)
    for document in documents:
        trace = document["trace"]
        by_trace[trace["fingerprint"].text(document.source)].append(document)
    return [_make_study(same_trace, focus, with_warm) for same_trace in by_trace.values()]


def _make_study(documents: list[Node], wanted: float | None, with_warm: bool) -> Study:
    runs = [read_run(run) for document in documents for run in document["runs"]]
    runs = [run if with_warm else replace(run, warm=None) for run in runs]
    replayed = [run for run in runs if not run.bound]
    series = sort_into_series(replayed or runs)
    focus = _choose_focus(series, wanted)
    fullest_sample = max(run.sample_rate for run in runs)
    cold_limits = [
        r.cold_limit for r in runs if r.cold_limit is not None and r.sample_rate == fullest_sample
    ]
    return Study(
        title=title_of(documents[0]),
        trace=documents[0]["trace"],
        series=series,
        bounds=sort_into_series([run for run in runs if run.bound and replayed]),
        focus=focus,
        caches=[_cache_at(one, focus) for one in series],
        cold_limit=max(cold_limits, default=None),
        warnings=list(dict.fromkeys(name_of(w) for d in documents for w in d["warnings"])),
        failed_servers=[
            f"{name_of(failure['name'])} ({name_of(failure['error'])})"
            for failure in documents[0]["fleet"]["failed"]
        ],
    )


def title_of(document: Node) -> str:
    if servers := list(document["fleet"]["servers"]):
        return f"a fleet of {counted(len(servers), 'RegionServer')}"
    if len(servers := list(document["servers"])) > 1:
        return counted(len(servers), "RegionServer")
    names = [PurePath(name_of(path)).name or "." for path in document["trace"]["paths"]]
    return listed(["standard input" if n == "-" else n for n in names] or ["a trace"], most=2)


def _choose_focus(series: list[Series], wanted: float | None) -> float:
    """The middle one of the sizes that have the most to show: details, evictions, and rivals."""
    by_size = defaultdict(list)
    for one in series:
        for run in one.runs:
            by_size[run.capacity].append(run)
    if wanted:
        return min(by_size, key=lambda size: abs(math.log(size / wanted)))
    interest = {
        size: (any(r.space for r in runs), any(r.evicted_blocks for r in runs), len(runs))
        for size, runs in by_size.items()
    }
    sizes = sorted(size for size in interest if interest[size] == max(interest.values()))
    return sizes[len(sizes) // 2]


def _cache_at(series: Series, focus: float) -> Cache:
    run = series.nearest(focus)
    elsewhere = "" if run.capacity == focus else f" at {format_bytes(run.capacity)}"
    return Cache(series.label + elsewhere, series, run)
