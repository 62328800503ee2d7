"""Asks the real classes whether a RegionServer would start, and with which cache."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from jars import run_java

RELEASE = "2.6.4"
COLLECTORS = {"g1": "-XX:+UseG1GC", "parallel": "-XX:+UseParallelGC"}


def start(
    servers: Sequence[tuple[Any, ...]], allocate: bool = False
) -> list[dict[str, dict[str, Any]]]:
    """Startup.java's answer by collector, for each hbase-site.xml, -Xmx such as "4g", and any
    further options of the JVM. With `allocate`, an off-heap BucketCache really takes its memory.

    Starts one JVM for each distinct set of options and collector.
    """
    numbers_by_options = defaultdict(list)
    for number, (_, heap, *options) in enumerate(servers):
        numbers_by_options[(f"-Xmx{heap}", *options)].append(number)

    answers: list[dict[str, dict[str, Any]]] = [{} for _ in servers]
    for options, numbers in numbers_by_options.items():
        # Hadoop would pass over a missing file in silence.
        sites = "".join(f"{servers[number][0].resolve(strict=True)}\n" for number in numbers)
        for collector, flag in COLLECTORS.items():
            flags = [*options, flag, "-XX:TieredStopAtLevel=1", f"-Dallocate={allocate}"]
            lines = run_java(RELEASE, "Startup", flags, sites).splitlines()
            for number, line in zip(numbers, lines, strict=True):
                answers[number][collector] = json.loads(line)
            # An earlier file's cache may still hold its direct memory, so a refusal is tried alone.
            for number in numbers if allocate and len(numbers) > 1 else ():
                if not answers[number][collector]["accepted"]:
                    answers[number] = start([servers[number]], allocate)[0]
    return answers
