"""What a decision's page is made of, and the parts that several kinds share. All plain text."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from bcsim._document import Node
from bcsim._report.figures.chart import Chart
from bcsim._report.model import name_of, warm_range
from bcsim._report.style import Palette
from bcsim._text import bytes_rounded_up, counted, format_bytes, listed, percent, printable, rounded

CHANGE, GAIN, CERTAINTY, COST = "What to change", "What it gains", "How sure", "What it costs"
NOTABLE_LOSS = 0.005
OPENING_WORDS = ("a", "blocks", "failed", "in", "inserts", "the", "this", "with")
IN_PLAIN_WORDS = {
    "lru-block": "HBase's usual cache, on the heap",
    "tinylfu": "a cache on the heap that favours blocks that are read often",
    "bucket": "HBase's BucketCache, off the heap",
    "combined": "a small cache on the heap for indexes, and a BucketCache for data",
}


@dataclass(frozen=True)
class Section:
    title: str
    answers: dict[str, list[str]] = field(default_factory=dict)  # sentences, by question
    table: list[list[str]] = field(default_factory=list)  # the header first
    to_paste: dict[str, str] = field(default_factory=dict)  # by where it goes


@dataclass(frozen=True)
class Decision:
    document: Node
    summary: Section  # its title is the decision in one sentence
    figures: dict[str, Callable[[Palette], Chart]]
    sections: list[Section]


def texts(node: Node) -> list[str]:
    return [name_of(item) for item in node]


def sentences(node: Node) -> list[str]:
    return [sentence(text) for text in texts(node)]


def sentence(text: str) -> str:
    """The program's remarks start in lower case, and some with a name, which must stay as it is."""
    first, _, rest = text.partition(" ")
    text = f"{first.capitalize()} {rest}" if first in OPENING_WORDS else text
    return text if text.endswith((".", "?")) else text + "."


def cache_size(cache: Node) -> str:
    size, first = bytes_rounded_up(cache["capacity_bytes"].number()), cache["l1_bytes"].count()
    return f"{bytes_rounded_up(first)} + {size}" if first else size


def cache_name(cache: Node) -> str:
    return f"{name_of(cache['policy'])} at {cache_size(cache)}"


def what_it_is(cache: Node) -> list[str]:
    policy = name_of(cache["policy"])
    return [f"“{policy}” is {IN_PLAIN_WORDS[policy]}."] if policy in IN_PLAIN_WORDS else []


def how_it_does(cache: Node) -> str:
    rate = cache["storage_reads_per_second"].optional()
    return f"answers {percent(cache['hit_ratio'].number())} of reads" + (
        "" if rate is None else f", and leaves {rounded(rate)} a second to storage"
    )


def gain_over(today: Node, new: Node) -> Iterator[str]:
    if not today:
        yield f"The cache then {how_it_does(new)}."
        return
    yield f"Today the cache {how_it_does(today)}."
    yield f"After the change it {how_it_does(new)}."
    before, after = 1 - today["hit_ratio"].number(), 1 - new["hit_ratio"].number()
    if before > 0 and abs(after / before - 1) >= 0.005:
        direction = "fewer" if after < before else "more"
        yield f"That is {percent(abs(after / before - 1), 0)} {direction} misses."


def range_sentence(cache: Node) -> Iterator[str]:
    if warm := warm_range(cache):
        yield (
            f"A server that was already running would have answered {percent(warm[0])} to "
            f"{percent(warm[1])} of these reads; the trace cannot tell more exactly."
        )


def longer_capture(plan: Node) -> Iterator[str]:
    if not (longer := plan["longer_capture"]):
        return
    if low := plan["size_range"]["low_bytes"].count():
        high = plan["size_range"]["high_bytes"].count()
        span = f"to {bytes_rounded_up(high)}" if high else "or more"
        yield f"The size that it really needs is {format_bytes(low)} {span}."
    seconds = longer["seconds"].optional()
    length = counted(longer["reads"].number(), "read")
    if seconds:
        unit, name = (3600, "hour") if seconds > 7200 else (60, "minute")
        length = counted(math.ceil(seconds / unit), name)
    yield f"To know more, capture for at least {length}."


def memory_cost(today: Node, new: Node) -> Iterator[str]:
    if not new["heap_bytes"]:
        return
    heap, direct = new["heap_bytes"].number(), new["direct_memory_bytes"].count()
    needs = f"{format_bytes(heap)} of heap" + (
        f" and {format_bytes(direct)} of direct memory" if direct else ""
    )
    # An unknown limit on direct memory says nothing of what the server has today.
    if today["heap_bytes"] and (today["direct_memory_bytes"] or not direct):
        more = heap - today["heap_bytes"].number()
        more += direct - today["direct_memory_bytes"].count() if direct else 0
        amount = f"{format_bytes(abs(more))} {'more' if more > 0 else 'less'} than"
        needs += f": {amount if more else 'the same as'} today"
    yield f"Each RegionServer needs {needs}, and a restart."


def table_changes(recommended: Node) -> list[tuple[str, int, float | None, float]]:
    """Each table's name, reads, and hit ratio before and after; the busiest first."""
    changes = [
        (
            name_of(table["name"]),
            table["reads"].count(),
            table["hit_ratio_before"].optional(),
            table["hit_ratio_after"].number(),
        )
        for table in recommended["tables"]
    ]
    return sorted(changes, key=lambda change: -change[1])


def losers(recommended: Node) -> Iterator[str]:
    falls = [
        (after - before, f"“{name}” (from {percent(before)} to {percent(after)})")
        for name, _, before, after in table_changes(recommended)
        if before is not None and before - after >= NOTABLE_LOSS
    ]
    if falls:
        yield f"The hit ratio falls for {listed([text for _, text in sorted(falls)])}."


def tables_section(recommended: Node, target: Node) -> Iterator[Section]:
    floors = {printable(name): n.number() for name, n in target["tables"].members().items()}
    rows = [
        [
            name,
            f"{reads:,}",
            "" if before is None else percent(before),
            percent(after),
            "" if before is None else f"{100 * (after - before):+.1f}",
            percent(floors[name]) if name in floors else "",
        ]
        for name, reads, before, after in table_changes(recommended)
    ]
    if len(rows) > 1:
        after = "After" if rows[0][2] else "Hit ratio"
        header = ["Table", "Reads", "Before", after, "Change (points)", "Target"]
        yield Section("Hit ratio of each table", table=[header, *rows])


def to_paste(change: Node) -> dict[str, str]:
    blocks = {
        "In the HBase shell": "\n".join(texts(change["alter"])),
        "In hbase-site.xml, in place of any values that it has for these keys": "\n".join(
            map(printable, change["hbase_site"].text("").splitlines())
        ),
        "Delete these keys from hbase-site.xml": "\n".join(texts(change["remove"])),
        "In HBASE_REGIONSERVER_OPTS": printable(change["jvm_options"].text("")),
        "To replay it": printable(change["command"].text("")),
    }
    return {place: block for place, block in blocks.items() if block}


def applying_section(recommended: Node) -> Section:
    notes = sentences(recommended["notes"])
    if why_not := recommended["no_properties_because"]:
        notes.insert(0, f"{name_of(why_not)}, so there is nothing to configure.")
    return Section("How to apply it", {"Note": notes}, to_paste=to_paste(recommended))
