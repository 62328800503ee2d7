"""The decision of `bcsim tune`: better settings in the same memory."""

from collections.abc import Iterator
from functools import partial

from bcsim._document import Node
from bcsim._report.decision import figures, parts
from bcsim._report.decision.parts import CERTAINTY, CHANGE, COST, GAIN, Decision, Section
from bcsim._report.model import name_of
from bcsim._text import counted, listed, percent, points, printable


def read_tuning(document: Node) -> Decision:
    new = document["recommended"]
    tunings = list(document["policies"])
    best = next((one for one in tunings if one["recommended"].value == new.value), tunings[0])
    # Results of the first release have no `today`, but the run as given is among their runs.
    given = (run for run in document["runs"] if run["policy"].value == new["policy"].value)
    today = document["today"] or next(given, new)
    changes = list(_changes(today, new))
    doubts = []
    if document["floors_met"].value is False:
        doubts.append("Nothing that was tried meets every target that was set.")
    if not changes:
        answers = {
            CHANGE: ["Nothing."],
            "Today": [f"The cache {parts.how_it_does(today)}."],
            CERTAINTY: [
                f"In {counted(best['replays'].count(), 'replay')}, no other settings did better "
                "both on the part of the trace that chose them and on the rest.",
                *parts.range_sentence(today),
                *doubts,
            ],
        }
        return Decision(
            document, Section(f"Keep {parts.cache_name(new)} as it is", answers), {}, []
        )

    title = (
        f"Retune {name_of(new['policy'])} to take its hit ratio from "
        f"{percent(today['hit_ratio'].number())} to {percent(new['hit_ratio'].number())}"
    )
    answers = {
        CHANGE: [
            f"Change {listed(changes)}. The cache keeps its total size.",
            *parts.what_it_is(new),
        ],
        GAIN: [*parts.gain_over(today, new)],
        CERTAINTY: [*_certainty(best), *parts.range_sentence(new), *doubts],
        COST: [
            *parts.memory_cost(today, new),
            *parts.sentences(best["costs"]),
        ],
    }
    return Decision(
        document,
        Section(title, answers),
        {"hit-ratio": partial(figures.before_and_after, today, new)},
        [*parts.tables_section(new, document["target"]), parts.applying_section(new)],
    )


def _changes(today: Node, new: Node) -> Iterator[str]:
    if today["l1_bytes"].count() != new["l1_bytes"].count():
        yield f"the two tiers from {parts.cache_size(today)} to {parts.cache_size(new)}"
    before = today["settings"]
    keys = [k for k, value in new["settings"].members().items() if before[k].value != value.value]
    if keys:
        yield f"{counted(len(keys), 'setting')} ({listed([printable(key) for key in keys], 3)})"


def _certainty(tuning: Node) -> Iterator[str]:
    held_out = tuning["held_out"]["gain"].number(low=-1)
    yield (
        "The settings were chosen on the first part of the trace. On the rest they "
        f"{'gain' if held_out >= 0 else 'lose'} {points(abs(held_out))}."
    )
    if span := tuning["gain_range"]:
        low, high = (100 * span[end].number(low=-2) for end in ("low", "high"))
        yield f"Expect {low:+.1f} to {high:+.1f} points."
    if loss := tuning["loss_if_blocks_grow"]:
        yield f"If blocks grow a little, no table loses over {points(loss.number(low=-1))}."
