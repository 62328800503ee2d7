"""Measures what recording adds to the server's CPU time for fully cached gets."""

import gzip
import math
import statistics
from pathlib import Path

from server import Counters, ExperimentError, Server

Z_95 = 1.96


def report(server: Server, trace: Path, pairs: int, sample: str) -> None:
    """Print a table row for each kind of request."""
    agent = f"dir={trace},sample={sample}"
    rounds = server.run("overhead", ["bcsim.live.Overhead"], [str(trace), str(pairs)], agent)
    if any(round_["misses"] for round_ in rounds):
        raise ExperimentError("some gets were not cached")
    if any(b"# dropped" in gzip.decompress(file.read_bytes()) for file in trace.glob("*.gz")):
        raise ExperimentError("the agent dropped rows, which is cheaper than writing them")
    print(
        "| Gets per request | Lookups per get | CPU per get, paused "
        "| Added by recording (95% interval) | The same per lookup | Writer thread alone |"
    )
    print("|" + "--:|" * 6)
    for per_request in sorted({round_["per_request"] for round_ in rounds}):
        mine = [round_ for round_ in rounds if round_["per_request"] == per_request]
        paused = [round_ for round_ in mine if not round_["recording"]]
        recording = [round_ for round_ in mine if round_["recording"]]
        print(f"| {per_request} | {summarize(paused, recording)} |")


def summarize(paused: list[Counters], recording: list[Counters]) -> str:
    """Return the cells for rounds that were run in pairs."""
    base = statistics.mean(round_["cpu_nanos"] for round_ in paused)
    gets, lookups = paused[0]["gets"], paused[0]["hits"]
    micros_per_point = base / 100 / lookups / 1000

    def added(key: str) -> list[float]:
        return [
            100 * (on[key] - off[key]) / base for off, on in zip(paused, recording, strict=True)
        ]

    cpu = added("cpu_nanos")
    margin = Z_95 * statistics.stdev(cpu) / math.sqrt(len(cpu))
    return (
        f"{lookups / gets:.1f} | {base / gets / 1000:.0f} µs "
        f"| {statistics.mean(cpu):+.1f}% ± {margin:.1f} "
        f"| {statistics.mean(cpu) * micros_per_point:.2f} ± {margin * micros_per_point:.2f} µs "
        f"| {statistics.mean(added('writer_nanos')):+.1f}%"
    )
