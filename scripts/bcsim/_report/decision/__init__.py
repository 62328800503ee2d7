"""The results of `plan`, `tune` and `advise`, as a decision in plain words."""

from bcsim._document import Node
from bcsim._report.decision.advise import read_advice
from bcsim._report.decision.parts import Decision
from bcsim._report.decision.plan import read_plan
from bcsim._report.decision.tune import read_tuning


def read_decision(document: Node) -> Decision:
    if document["changes"]:
        return read_advice(document)
    is_tuning = any(cache["held_out"] for cache in document["policies"])
    return read_tuning(document) if is_tuning else read_plan(document)
