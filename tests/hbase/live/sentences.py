"""Follows the `steps` of bcsim's advice, one sentence after another."""

import re
from pathlib import Path
from typing import Any

from change import Change, alter
from installation import Installation, restart
from server import ExperimentError

# These ask nothing of the RegionServers here.
NO_ACTION = ("The master ", "In the master's ", "Check ", "Keep ", "Do not ", "Watch ")


def follow(servers: list[Installation], advice: Any) -> list[str]:
    """Do what the steps say and nothing else. Return a word for each thing that was done."""
    change = Change.printed(advice)
    steps = [step for step in advice["steps"] if not step.startswith(NO_ACTION)]
    return [obey(servers, step, change) for step in steps]


def obey(servers: list[Installation], sentence: str, change: Change) -> str:
    """Do what one sentence says, and return a word for it."""
    if sentence.startswith("In each RegionServer's hbase-site.xml, set "):
        for installation in servers:
            installation.settings = change.with_properties(installation.settings)
        return "set keys"
    if sentence.startswith("In each RegionServer's hbase-site.xml, delete "):
        for installation in servers:
            installation.settings = change.without_removed(installation.settings)
        return "delete keys"
    if sentence.startswith("In HBASE_REGIONSERVER_OPTS, set "):
        for installation in servers:
            installation.jvm = change.with_options(installation.jvm)
        return " ".join(change.jvm)
    if sentence.startswith("Restart the RegionServers"):
        restart(servers)
        return "restart"
    if sentence.startswith("In the HBase shell, "):
        for statement in change.alter:
            alter(servers[0].server, statement)
        return "alter"
    if len(servers) > 1:
        raise ExperimentError(f"cannot follow this step on a cluster: {sentence}")
    return obey_alone(servers[0], sentence)


def obey_alone(installation: Installation, sentence: str) -> str:
    """Do what a sentence says about one server, and return a word for it."""
    if sentence.startswith("Stop one RegionServer"):
        installation.stop()
        return "stop"
    if file := re.match(r"Delete the file (.+?), ", sentence):
        installation.delete(Path(file[1]))
        return f"delete {Path(file[1]).name}"
    if sentence.startswith("Start that RegionServer"):
        installation.start()
        return "start"
    raise ExperimentError(f"cannot follow this step: {sentence}")
