"""The parts of a run that the report uses, checked once. Most may be absent, as in a curve."""

import json
import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from bcsim._document import Node
from bcsim._text import printable

SPACE_PARTS = ("payload", "overhead", "internal", "stranded", "tail", "free")
WASTE_PARTS = SPACE_PARTS[1:-1]
MOST_WINDOWS = 256
NARROWEST_SHOWN_RANGE = 0.005


@dataclass(frozen=True)
class Window:
    end_reads: float
    end_seconds: float | None
    hit_ratio: float
    buckets: dict[int, int]  # by slot size
    held_bytes: dict[str, int]  # by priority


@dataclass(frozen=True)
class Group:
    name: str
    reads: int
    hit_ratio: float
    read_share: float
    resident_share: float
    evictions: int
    idle_age: float | None


@dataclass(frozen=True)
class Breakdown:
    jain: float | None
    groups: list[Group]


@dataclass(frozen=True)
class Run:
    source: str
    policy: str
    capacity: float
    l1_bytes: int
    release: str
    settings: dict[str, str]
    bound: bool
    sample_rate: float
    warmup_reads: int
    hit_ratio: float
    error: float | None
    warm: tuple[float, float] | None
    byte_hit_ratio: float | None
    l1_hit_ratio: float | None
    observed_hit_ratio: float | None
    cold_limit: float | None  # the hit ratio if only first reads missed
    storage_reads: float | None
    storage_bytes: float | None
    evicted_blocks: float | None
    too_big_blocks: int
    failed_inserts: int
    space: dict[str, float]  # as shares of the capacity
    windows: list[Window]
    quotas: dict[str, int]  # of the last tier, as the windows' held bytes are
    fairness: dict[str, Breakdown]
    evicted_bytes: dict[tuple[str, str], int]  # by evictor and victim
    timed: bool
    latency_ms: dict[str, float]
    storage_reads_per_second: float | None
    servers: dict[str, float]  # hit ratios, of those that had reads
    worst_servers: list[str]

    @property
    def total_bytes(self) -> float:
        return self.capacity + self.l1_bytes

    @property
    def waste(self) -> float:
        return sum(self.space.get(part, 0) for part in WASTE_PARTS)


def name_of(node: Node) -> str:
    return printable(node.text())


def warm_range(run: Node) -> tuple[float, float] | None:
    """What a cache that was already running would have got, if that is wide enough to matter."""
    if not (warm := run["warm_hit_ratio"]):
        return None
    low, high = warm["low"].number(high=1), warm["high"].number(high=1)
    return (low, high) if high - low >= NARROWEST_SHOWN_RANGE else None


def read_run(node: Node) -> Run:
    reads, cold_misses = node["reads"].count(), node["cold_misses"].optional()
    sample_rate = node["sample_rate"].optional(high=1) or 1
    last_tier = node["l2"] or node
    return Run(
        source=printable(node.source),
        policy=name_of(node["policy"]),
        capacity=node["capacity_bytes"].number(),
        l1_bytes=node["l1_bytes"].count(),
        release=printable(node["hbase"].text("")),
        settings={printable(k): _typed(value) for k, value in node["settings"].members().items()},
        # Belady's policy bounds only blocks of one size, but is never a cache that one can choose.
        bound=node["bound"].value is True or node["policy"].value == "belady",
        sample_rate=sample_rate,
        warmup_reads=node["warmup_reads"].count(),
        hit_ratio=node["hit_ratio"].number(),
        error=node["hit_ratio_error"].optional(),
        warm=warm_range(node),
        byte_hit_ratio=node["byte_hit_ratio"].optional(),
        l1_hit_ratio=node["l1"]["hit_ratio"].optional(),
        observed_hit_ratio=node["observed"]["hit_ratio"].optional(),
        storage_reads=node["storage"]["reads"].optional(),
        storage_bytes=node["storage"]["bytes"].optional(),
        cold_limit=1 - cold_misses / reads if reads and cold_misses is not None else None,
        evicted_blocks=node["evicted_blocks"].optional(),
        too_big_blocks=node["too_big_blocks"].count(),
        failed_inserts=node["failed_inserts"].count(),
        space=_read_space(node["space"]),
        windows=_read_windows(list(node["windows"]), sample_rate),
        quotas={
            name_of(group["name"]): quota
            for group in last_tier["fairness"]["priority"]["groups"]
            if (quota := group["quota_bytes"].count())
        },
        fairness={by: _read_breakdown(part) for by, part in node["fairness"].members().items()},
        evicted_bytes={
            (name_of(pair["evictor"]), name_of(pair["victim"])): pair["bytes"].count()
            for pair in node["fairness"]["tenant"]["evictions"]
            if pair["bytes"].count()
        },
        timed=bool(node["timed"]),
        latency_ms={k: ms.number() for k, ms in node["timed"]["latency_ms"].members().items()},
        storage_reads_per_second=node["timed"]["storage_reads_per_second"].optional(),
        servers={
            name_of(server["name"]): server["hit_ratio"].number()
            for server in node["servers"]
            if server["reads"].count()
        },
        worst_servers=[name_of(name) for name in node["worst_servers"]],
    )


def _typed(setting: Node) -> str:
    return name_of(setting) if isinstance(setting.value, str) else json.dumps(setting.value)


def _read_space(node: Node) -> dict[str, float]:
    sizes = {part: node[part].number(low=-(2.0**64)) for part in SPACE_PARTS if node}
    total = sum(sizes.values())
    return {part: size / total for part, size in sizes.items() if total > 0}


def _read_breakdown(node: Node) -> Breakdown:
    groups = [
        Group(
            name=name_of(group["name"]),
            reads=group["reads"].count(),
            hit_ratio=group["hit_ratio"].number(),
            read_share=group["read_share"].number(),
            resident_share=group["resident_share"].number(),
            evictions=group["evictions"].count(),
            idle_age=group["mean_idle_age"].optional(),
        )
        for group in node["groups"]
    ]
    return Breakdown(node["jain"].optional(), groups)


def _read_windows(nodes: list[Node], sample_rate: float) -> list[Window]:
    """Joins windows that are too many to draw, and a last one too short to mean much."""
    if not nodes:
        return []
    reads = [0, *accumulate(node["reads"].number(low=1) for node in nodes)]
    hits = [0, *accumulate(node["hits"].number() for node in nodes)]
    cuts = [*range(0, len(nodes), math.ceil(len(nodes) / MOST_WINDOWS)), len(nodes)]
    if len(cuts) > 2 and reads[-1] - reads[cuts[-2]] < reads[cuts[1]] / 2:
        del cuts[-2]
    windows = []
    for start, end in pairwise(cuts):
        last = nodes[end - 1]
        buckets = last["buckets"].members()
        windows.append(
            Window(
                end_reads=reads[end] / sample_rate,
                end_seconds=last["end_seconds"].optional(),
                hit_ratio=(hits[end] - hits[start]) / (reads[end] - reads[start]),
                buckets={int(size): n.count() for size, n in buckets.items() if size.isdecimal()},
                held_bytes={name: n.count() for name, n in last["held_bytes"].members().items()},
            )
        )
    return windows
