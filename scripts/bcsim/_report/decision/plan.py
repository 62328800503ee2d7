"""The decision of `bcsim plan`: the smallest cache that meets a target."""

from collections.abc import Iterator
from functools import partial

from bcsim._document import Node
from bcsim._report.decision import figures, parts
from bcsim._report.decision.parts import CERTAINTY, CHANGE, COST, GAIN, Decision, Section
from bcsim._report.model import name_of, warm_range
from bcsim._text import (
    bytes_rounded_up,
    listed,
    percent,
    printable,
    rounded,
)

VERDICTS = {"reached": "reaches it", "unknown": "cannot tell", "unreachable": "cannot reach it"}


def read_plan(document: Node) -> Decision:
    recommended = document["recommended"]
    sections = [*parts.tables_section(recommended, document["target"]), *_rivals(document)]
    return Decision(
        document,
        _reached(document) if recommended else _not_reached(document),
        {"hit-ratio": partial(figures.curve, document)},
        [*sections, parts.applying_section(recommended)] if recommended else sections,
    )


def _target(target: Node) -> str:
    goals = [
        f"a hit ratio of {100 * ratio.number():g}%" for ratio in [target["hit_ratio"]] if ratio
    ]
    if rate := target["storage_reads_per_second"]:
        goals.append(f"at most {rounded(rate.number())} storage reads a second")
    for name, ratio in target["tables"].members().items():
        goals.append(f"a hit ratio of {100 * ratio.number():g}% for “{printable(name)}”")
    return listed(goals or ["the target"])


def _verdict(plan: Node) -> str:
    """Results of the first release have none, and could not know that a target is out of reach."""
    return plan["verdict"].text("reached" if plan["recommended"] else "unknown")


def _reached(document: Node) -> Section:
    new, today = document["recommended"], document["today"]
    change = [
        f"Go from {parts.cache_name(today)} to {parts.cache_name(new)}."
        if today
        else f"Run {parts.cache_name(new)} on each RegionServer."
    ]
    if len(list(document["policies"])) > 1:
        change.append("Of the caches compared, it meets the target with the least memory.")
    if new["no_properties_because"]:
        change.append("HBase cannot be configured with this cache.")
    certainty = [*parts.range_sentence(new), *parts.longer_capture(document)]
    if new["warm_hit_ratio"] and not warm_range(new):
        certainty.insert(0, "The trace is long enough that its start does not matter.")
    certainty.append("The figures hold while the load is like that of the trace.")
    return Section(
        f"Use {parts.cache_name(new)} to reach {_target(document['target'])}",
        {
            CHANGE: [*change, *parts.what_it_is(new)],
            GAIN: [*parts.gain_over(today, new)],
            CERTAINTY: certainty,
            COST: [*parts.memory_cost(today, new), *parts.losers(new)]
            or [f"{parts.cache_size(new)} of memory for the cache."],
        },
    )


def _not_reached(document: Node) -> Section:
    target = _target(document["target"])
    best = max(document["policies"], key=lambda plan: plan["ceiling"]["hit_ratio"].number())
    why = (
        f"At best the replay of {name_of(best['policy'])} gets "
        f"{percent(best['ceiling']['hit_ratio'].number())}: {name_of(best['ceiling']['cause'])}."
    )
    if _verdict(document) == "unreachable":
        title = f"No size of these caches reaches {target}"
        change = "More memory will not do it. Lower the target, or remove the cause below."
        certainty = [why, "That is so even for a server that was already running."]
    else:
        title = f"This trace cannot tell which size reaches {target}"
        change = "Nothing yet. Capture for longer, and plan again."
        certainty = [why, "A running server may do better.", *parts.longer_capture(document)]
    today = [f"{parts.cache_name(t)} {parts.how_it_does(t)}." for t in [document["today"]] if t]
    return Section(
        title,
        {CHANGE: [change], "Today": today, CERTAINTY: certainty},
    )


def _rivals(document: Node) -> Iterator[Section]:
    rows = [["Cache", "Target", "Smallest size", "Hit ratio", "Heap and direct memory"]]
    for plan in document["policies"]:
        found, release = plan["recommended"], printable(plan["hbase"].text(""))
        total = found["memory"]["total"].count()
        rows.append(
            [
                name_of(plan["policy"]) + (f" (HBase {release})" if release else ""),
                VERDICTS.get(_verdict(plan), ""),
                parts.cache_size(found) if found else "",
                percent(found["hit_ratio"].number()) if found else "",
                bytes_rounded_up(total) if total else "",
            ]
        )
    if len(rows) > 2:
        yield Section("The caches compared", table=rows)
