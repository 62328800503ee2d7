"""Sorts runs into series, whose runs differ only in size, and names each by what sets it apart."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

from bcsim._report.model import Run
from bcsim._text import format_bytes

LONGEST_SETTINGS_LABEL = 36
KEY_PREFIX = re.compile(r"^(hbase\.(bucketcache|lru\.blockcache|lru|offheapcache)|hbase|bcsim)\.")


@dataclass(frozen=True)
class Series:
    label: str
    variant: int  # its place among the series of its policy
    settings: str  # those that set it apart, in full
    runs: list[Run]  # by size

    @property
    def policy(self) -> str:
        return self.runs[0].policy

    def nearest(self, capacity: float) -> Run:
        return min(self.runs, key=lambda run: abs(math.log(run.capacity / capacity)))


def sort_into_series(runs: list[Run]) -> list[Series]:
    by_policy: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_policy[run.policy].append(run)
    marks: dict[str, int] = {}
    series = []
    for peers in by_policy.values():
        groups = _grouped(peers, marks, name_source=False)
        if any(_disagree(group) for group in groups.values()):
            groups = _grouped(peers, marks, name_source=True)
        for variant, ((label, settings), group) in enumerate(groups.items()):
            # Of two runs that agree, such as a curve's and a replay's, the fuller one stays.
            fullest = {run.capacity: run for run in sorted(group, key=lambda r: len(r.windows))}
            series.append(Series(label, variant, settings, [fullest[c] for c in sorted(fullest)]))
    return series


def _disagree(runs: list[Run]) -> bool:
    return len({(run.capacity, run.hit_ratio) for run in runs}) > len({r.capacity for r in runs})


def _grouped(
    peers: list[Run], marks: dict[str, int], name_source: bool
) -> dict[tuple[str, str], list[Run]]:
    values = defaultdict(set)
    for run in peers:
        for key, value in run.settings.items():
            values[run.release, key].add(value)
    # A curve's rate may vary with the size, so sampling belongs to the file and not to the run.
    sampled = {run.source for run in peers if run.sample_rate < 1}
    any_exact = any(run.source not in sampled for run in peers)
    any_inline = not all(run.timed for run in peers)
    releases = {run.release for run in peers if run.release}
    warmups = {run.warmup_reads for run in peers if run.source not in sampled}

    groups = defaultdict(list)
    for run in peers:
        varied = {k: v for k, v in run.settings.items() if len(values[run.release, k]) > 1}
        settings = ", ".join(f"{key}={value}" for key, value in varied.items())
        brief = ", ".join(f"{KEY_PREFIX.sub('', key)}={value}" for key, value in varied.items())
        if len(brief) > LONGEST_SETTINGS_LABEL:
            brief = f"settings {marks.setdefault(settings, len(marks) + 1)}"
        traits = [
            run.release if len(releases) > 1 else "",
            f"+{format_bytes(run.l1_bytes)} L1" if run.l1_bytes else "",
            brief,
            "timed" if run.timed and any_inline else "",
            "sampled" if run.source in sampled and any_exact else "",
            f"warm-up {run.warmup_reads:,}" if run.warmup_reads and len(warmups) > 1 else "",
            run.source if name_source else "",
        ]
        label = f"{run.policy} ({', '.join(filter(None, traits))})" if any(traits) else run.policy
        groups[label, settings].append(run)
    return groups
