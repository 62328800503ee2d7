"""The results of `plan`, `tune`, `advise` and `verify`."""

from collections.abc import Callable
from functools import partial

from bcsim._document import Node
from bcsim._report.decision import clock, earlier, figures, servers
from bcsim._report.decision.model import Decision, read_section, read_sentence
from bcsim._report.figures.chart import Chart
from bcsim._report.style import Palette


def read_decision(document: Node) -> Decision:
    if not (words := document["decision"]):
        sections = earlier.earlier_sections(document)
        return Decision(document, earlier.HEADLINE, sections, _figures(document))
    if not (sections := [read_section(section) for section in words["sections"]]):
        raise words["sections"].refusal("is missing or empty")
    return Decision(document, read_sentence(words["headline"]), sections, _figures(document))


def _figures(document: Node) -> dict[str, Callable[[Palette], Chart]]:
    is_cluster = len(list(document["servers"])) > 1
    if document["compared"]:
        is_replayed = document["storage_reads_before"]
        return {"servers": partial(servers.verified, document)} if is_replayed else {}
    found: dict[str, Callable[[Palette], Chart]]
    if document["changes"]:
        changes = list(document["changes"])
        found = {"savings": partial(figures.savings, document)} if len(changes) > 1 else {}
        if document["timeline"]:
            found["clock"] = partial(clock.advised, document)
        if is_cluster and changes:
            found["servers"] = partial(servers.advised, changes[0])
        return found
    if not any(cache["held_out"] for cache in document["policies"]):
        found = {"hit-ratio": partial(figures.curve, document)}
        if document["recommended"]["timeline"]:
            found["clock"] = partial(clock.recommended, document)
        if is_cluster and document["recommended"]:
            found = {"servers": partial(servers.planned, document)} | found
        return found
    new = document["recommended"]
    # Results of the first release have no `today`, but the run as given is among their runs.
    given = (run for run in document["runs"] if run["policy"].value == new["policy"].value)
    today = document["today"] or next(given, new)
    if today["hit_ratio"].value == new["hit_ratio"].value:
        return {}
    return {"hit-ratio": partial(figures.before_and_after, today, new)}
