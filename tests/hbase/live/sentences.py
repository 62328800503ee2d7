"""Follows the `steps` of bcsim's advice, one sentence after another."""

import re
from pathlib import Path
from typing import Any

import shell
from change import Change
from installation import Installation, restart
from server import ExperimentError, Program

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
    if sentence.startswith("In the HBase shell, alter "):
        shell.tell(servers[0].server, change.alter)
        return "alter"
    if len(servers) > 1:
        raise ExperimentError(f"cannot follow this step on a cluster: {sentence}")
    return obey_alone(servers[0], sentence, change)


def obey_alone(installation: Installation, sentence: str, change: Change) -> str:
    """Do what a sentence says about one server, and return a word for it."""
    if sentence.startswith(("In the HBase shell, run update_all_config", "Run a major compaction")):
        return obey_in_shell(installation.server, sentence, change)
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


def obey_in_shell(server: Program, sentence: str, change: Change) -> str:
    """Give the sentence's statements to HBase's shell, and return a word for them."""
    if sentence.startswith("Run a major compaction"):
        shell.compact(server, change.major_compact)
        return "compact"
    # The server has no hbase-site.xml to read again, so it is told what that would say.
    server.ask("configure", *change.with_properties([]), *change.remove)
    shell.tell(server, ["update_all_config"])
    return "update_all_config"
