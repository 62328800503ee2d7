"""Servers with faults, and the kinds of change that bcsim must advise for each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from offers import Offer
from outcomes import Setup
from server import Load

# They hold the blocks of SESSIONS and ORDERS.
SMALL_SLOTS = "hbase.bucketcache.bucket.sizes=9216,17408,25600"

# Whether an offer is of a kind, given what the server has today.
Kind = Callable[[Offer, dict[str, Any]], bool]


def changes(*beginnings: str, source: str = "advise") -> Kind:
    """Return the kind of single change that touches a fact whose name begins so."""
    return lambda offer, today: (
        offer.source == source
        and any(
            name.startswith(beginnings) and offer.promise.get(name, value) != value
            for name, value in today.items()
        )
    )


def enlarges(*limits: str) -> Kind:
    """Return the kind of single change that adds to the cache, and raises the JVM's `limits`."""
    return lambda offer, today: (
        offer.source == "advise"
        and offer.promise["l1_bytes"] >= today["l1_bytes"]
        and all(offer.promise.get(size, 0) > today[size] for size in ("capacity_bytes", *limits))
    )


def comes_from(source: str) -> Kind:
    """Return the kind of offer that has this source."""
    return lambda offer, _: offer.source == source


@dataclass(frozen=True)
class Scenario:
    """`questions` are command lines of `plan` or `tune`, without the capture."""

    name: str
    settings: list[str]
    load: Load
    kinds: dict[str, Kind]
    jvm: tuple[str, ...] = ()
    questions: tuple[tuple[str, ...], ...] = ()


ROOMY = Scenario(
    "roomy",
    # All the data fits, so only new files are missed.
    Setup(48).hbase_settings(),
    Load(("SESSIONS",), gets_per_request=2),
    {
        "an alter": changes("table."),
        "a server-wide key": changes("hbase.rs."),
        "all changes together": comes_from("together"),
    },
)
ON_HEAP = Scenario(
    "on-heap",
    # MemStore leaves the cache so small a share that twice the cache needs a larger heap.
    [*Setup(16).hbase_settings(), "hbase.regionserver.global.memstore.size=0.78"],
    Load(("SESSIONS", "SETTINGS"), gets_per_request=4),
    {
        "eviction settings": changes("hbase.lru.blockcache.", source="tune"),
        "a family in memory": changes("table.sessions.IN_MEMORY", source="tune"),
        "a larger heap": enlarges("heap_bytes"),
    },
    # `advise` gives the idle MemStore to the cache, and IN_MEMORY then saves too little.
    questions=(("tune",), ("tune", "--set=table.sessions.IN_MEMORY=true")),
)
OFF_HEAP = Scenario(
    "off-heap",
    [*Setup(16, 32).hbase_settings(), SMALL_SLOTS],
    Load(("SESSIONS", "ORDERS"), gets_per_request=4),
    {
        "a move onto the heap": changes("l1_bytes"),
        "more direct memory": enlarges("direct_memory_bytes"),
        "a plan": comes_from("plan"),
    },
    # Twice the cache would not start in this.
    jvm=("-XX:MaxDirectMemorySize=64m",),
    questions=(("plan", "--target", "0.9"),),
)
PERSISTENT = Scenario(
    "persistent",
    [
        *Setup(8, 40, "file:{data}/bucket.cache").hbase_settings(),
        "hbase.bucketcache.persistent.path={data}/bucket.index",
    ],
    Load(("SESSIONS", "ORDERS"), gets_per_request=4),
    {
        "slot sizes": changes("hbase.bucketcache.bucket.sizes"),
        "compressed caching": changes("hbase.block.data.cachecompressed"),
        "a move between the tiers": changes("l1_bytes"),
        "a larger file": enlarges(),
        "a tuning": comes_from("tune"),
    },
    questions=(("tune",),),
)
SCENARIOS = (ROOMY, ON_HEAP, OFF_HEAP, PERSISTENT)


@dataclass(frozen=True)
class Control:
    """Settings of the persistent server that spoil reads, unless its index is deleted."""

    name: str
    releases: tuple[str, ...]
    after: tuple[str, ...]
    before: tuple[str, ...] = ()


CONTROLS = (
    # From 2.6, HBase itself drops an index that was written for other slots.
    Control("other-slots", ("2.4.", "2.5."), (SMALL_SLOTS,)),
    Control(
        "uncompressed",
        ("2.",),
        before=("hbase.block.data.cachecompressed=true",),
        after=("hbase.block.data.cachecompressed=false",),
    ),
)
