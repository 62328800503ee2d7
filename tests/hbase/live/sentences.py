"""Follows the `steps` of bcsim's advice, one sentence after another."""

import re
from pathlib import Path
from typing import Any

from change import Change, alter
from installation import Installation
from server import ExperimentError

# These ask nothing of a lone RegionServer.
NO_ACTION = ("The master ", "In the master's ", "Check ", "Keep ", "Do not ", "Watch ")


def follow(installation: Installation, advice: Any) -> list[str]:
    """Do what the steps say and nothing else. Return a word for each thing that was done."""
    change = Change.printed(advice)
    steps = [step for step in advice["steps"] if not step.startswith(NO_ACTION)]
    return [obey(installation, step, change) for step in steps]


def obey(installation: Installation, sentence: str, change: Change) -> str:
    """Do what one sentence says, and return a word for it."""
    if sentence.startswith("In each RegionServer's hbase-site.xml, set "):
        installation.settings = change.with_properties(installation.settings)
        return "set keys"
    if sentence.startswith("In each RegionServer's hbase-site.xml, delete "):
        installation.settings = change.without_removed(installation.settings)
        return "delete keys"
    if sentence.startswith("In HBASE_REGIONSERVER_OPTS, set "):
        installation.jvm = change.with_options(installation.jvm)
        return " ".join(change.jvm)
    if sentence.startswith("Restart the RegionServers"):
        installation.stop()
        installation.start()
        return "restart"
    if sentence.startswith("Stop one RegionServer"):
        installation.stop()
        return "stop"
    if file := re.match(r"Delete the file (.+?), ", sentence):
        installation.delete(Path(file[1]))
        return f"delete {Path(file[1]).name}"
    if sentence.startswith("Start that RegionServer"):
        installation.start()
        return "start"
    if sentence.startswith("In the HBase shell, "):
        for statement in change.alter:
            alter(installation.server, statement)
        return "alter"
    raise ExperimentError(f"cannot follow this step: {sentence}")
