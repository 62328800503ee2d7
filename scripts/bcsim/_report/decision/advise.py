"""The decision of `bcsim advise`: the few changes worth making."""

import math
from collections.abc import Iterator
from functools import partial

from bcsim._document import Node
from bcsim._report.decision import figures, parts
from bcsim._report.decision.parts import CERTAINTY, CHANGE, COST, GAIN, Decision, Section
from bcsim._report.model import name_of
from bcsim._text import bytes_rounded_up, counted, listed, percent, rounded

WITHOUT_CHANGES = {
    "nothing": (
        "Nothing is worth changing",
        "Nothing that was tried saves enough reads from storage.",
    ),
    "capture_longer": (
        "Capture for longer before changing anything",
        "This trace is too short to tell what a running server would gain.",
    ),
    "capture_all": (
        "Capture all blocks before changing anything",
        "This cache is too small to shrink to the sample, so the trace cannot tell.",
    ),
}


def read_advice(document: Node) -> Decision:
    changes, together = list(document["changes"]), document["together"]
    sections = [
        _section(f"{number}. {name_of(change['title'])}", change)
        for number, change in enumerate(changes, 1)
    ]
    if together:
        sections.append(_section("Together: the changes that need no more memory", together))
    charts = {"savings": partial(figures.savings, document)} if len(changes) > 1 else {}
    return Decision(document, _summary(document, changes), dict(charts), sections)


def _summary(document: Node, changes: list[Node]) -> Section:
    today = document["today"]
    answers = {"Today": [f"The cache, {parts.cache_name(today)}, {parts.how_it_does(today)}."]}
    certainty = [*parts.range_sentence(today)]
    if observed := document["observed_hit_ratio"]:
        certainty.insert(
            0,
            f"The server itself answered {percent(observed.number())} of these reads, and its "
            f"simulation {percent(today['hit_ratio'].number())}.",
        )
    if document["agrees_with_observed"].value is False:
        certainty.insert(1, "They disagree, so take the savings as rough.")
    if enough := document["enough_bytes"].count():
        answers["Today"].append(f"On these reads, {bytes_rounded_up(enough)} would do as well.")
    if not changes:
        title, why = WITHOUT_CHANGES[document["verdict"].text()]
        return Section(
            title, answers | {CHANGE: [why, *parts.longer_capture(document)], CERTAINTY: certainty}
        )

    numbered = list(enumerate(changes, 1))
    for question, paid in (("With no more memory", False), ("With more memory", True)):
        answers[question] = [
            f"{number}. {name_of(change['title'])}: {_saving(change)}."
            for number, change in numbered
            if bool(change["needs_memory"].value) == paid
        ]
    if together := document["together"]:
        answers["Together"] = [f"Those that need no more memory give {_saving(together)}."]
    elif len(answers["With no more memory"]) > 1:
        answers["Together"] = ["They save no more than the first alone, so choose one."]
    certainty.insert(0, "Each saving was checked on a part of the trace that did not choose it.")
    best = changes[0]
    title = f"{name_of(best['title'])}, for {_saving(best)}"
    if len(changes) > 1:
        title += f"; {counted(len(changes) - 1, 'other change')} would help too"
    return Section(title, answers | {CERTAINTY: certainty})


def _share(node: Node) -> str:
    share = node.number(low=-(2.0**64))
    # Rounded down, as in the terminal, so that it promises no more than was measured.
    return f"{math.floor(100 * abs(share))}% {'fewer' if share >= 0 else 'more'}"


def _saving(change: Node) -> str:
    return f"{_share(change['storage_reads_saved'])} reads from storage"


def _section(title: str, change: Node) -> Section:
    rate = change["storage_reads_saved_per_second"].optional(low=-(2.0**64))
    gain = _saving(change) + (f" ({rounded(rate)} a second)" if rate else "")
    answers = {
        GAIN: [f"{gain}, and {_share(change['storage_bytes_saved'])} bytes."],
        CERTAINTY: [
            f"On the part of the trace that did not choose it: {_share(held_out)} reads."
            for held_out in [change["held_out_saving"]]
            if held_out
        ],
        COST: list(_costs(change)),
        "Note": parts.sentences(change["notes"]),
    }
    return Section(title, answers, to_paste=parts.to_paste(change))


def _costs(change: Node) -> Iterator[str]:
    extra = change["extra_memory_bytes"].optional(low=-(2.0**64)) or 0
    yield (
        f"{bytes_rounded_up(extra)} more memory on each server." if extra > 0 else "No more memory."
    )
    if change["hbase_site"].text("") or list(change["remove"]) or change["jvm_options"].text(""):
        yield "A restart of the RegionServers."
    if list(change["alter"]):
        yield "The table's regions close and reopen when it is altered."
    losers = [
        f"“{name_of(table['name'])}” (from {table['storage_reads_before'].count():,} to "
        f"{table['storage_reads_after'].count():,})"
        for table in change["losers"]
    ]
    yield f"More reads from storage for {listed(losers)}." if losers else "No table loses much."
