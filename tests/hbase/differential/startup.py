"""Asks the real classes whether a RegionServer would start, and with which cache."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jars import run_java

RELEASE = "2.6.4"
COLLECTORS = {"g1": "-XX:+UseG1GC", "parallel": "-XX:+UseParallelGC"}


def start(servers: Sequence[tuple[Path, str]]) -> list[dict[str, dict[str, Any]]]:
    """For each hbase-site.xml and -Xmx, such as "4g", Startup.java's answer by collector.

    Starts one JVM for each distinct heap and collector.
    """
    numbers_by_heap = defaultdict(list)
    for number, (_, heap) in enumerate(servers):
        numbers_by_heap[heap].append(number)

    answers: list[dict[str, dict[str, Any]]] = [{} for _ in servers]
    for heap, numbers in numbers_by_heap.items():
        # Hadoop would pass over a missing file in silence.
        sites = "".join(f"{servers[number][0].resolve(strict=True)}\n" for number in numbers)
        for collector, flag in COLLECTORS.items():
            options = [f"-Xmx{heap}", flag, "-XX:TieredStopAtLevel=1"]
            lines = run_java(RELEASE, "Startup", options, sites).splitlines()
            for number, line in zip(numbers, lines, strict=True):
                answers[number][collector] = json.loads(line)
    return answers
