"""The report's figures in words and numbers: what was replayed, and every run. All plain text."""

from collections.abc import Callable

from bcsim._document import Node
from bcsim._report.model import Run, name_of
from bcsim._report.study import Study
from bcsim._text import counted, format_bytes, format_seconds, listed, percent, rounded


def _share(ratio: float | None) -> str:
    return "" if ratio is None else percent(ratio, 2)


def _jain(run: Run, by: str) -> str:
    jain = run.fairness[by].jain if by in run.fairness else None
    return "" if jain is None else f"{jain:.2f}"


COLUMNS: dict[str, Callable[[Run], str]] = {
    "Size": lambda run: format_bytes(run.capacity),
    "Hit ratio": lambda run: _share(run.hit_ratio),
    "If already running": lambda run: " to ".join(map(percent, run.warm or ())),
    "Error (points)": lambda run: f"±{100 * run.error:.2f}" if run.error else "",
    "Byte hit ratio": lambda run: _share(run.byte_hit_ratio),
    "Storage reads": lambda run: "" if run.storage_reads is None else f"{run.storage_reads:,}",
    "Storage bytes": lambda run: format_bytes(run.storage_bytes) if run.storage_bytes else "",
    "Payload": lambda run: percent(run.space["payload"], 0) if run.space else "",
    "Evicted blocks": lambda run: "" if run.evicted_blocks is None else f"{run.evicted_blocks:,}",
    "Fairness by priority": lambda run: _jain(run, "priority"),
    "Fairness by type": lambda run: _jain(run, "type"),
    "Fairness by tenant": lambda run: _jain(run, "tenant"),
    "Fairness by size": lambda run: _jain(run, "size_class"),
    "Mean read (ms)": lambda run: rounded(ms) if (ms := run.latency_ms.get("mean")) else "",
}


def columns_for(study: Study) -> dict[str, Callable[[Run], str]]:
    return {name: cell for name, cell in COLUMNS.items() if any(map(cell, study.runs))}


def describe_trace(trace: Node) -> str:
    facts = [
        counted(trace["reads"].count(), "read") if trace["reads"] else "",
        counted(trace["blocks"].count(), "distinct block") if trace["blocks"] else "",
        f"{format_bytes(size)} footprint" if (size := trace["footprint_bytes"].count()) else "",
        format_seconds(seconds) if (seconds := trace["seconds"].optional()) else "",
    ]
    return " · ".join(filter(None, facts))


def trace_notes(trace: Node) -> list[str]:
    paths = [name_of(path) for path in trace["paths"]]
    lines = [f"Trace: {listed(paths, most=8)}"] if paths else []
    lines += [f"Assumed: {name_of(assumption)}" for assumption in trace["assumptions"]]
    if skipped := trace["skipped_rows"].count():
        lines.append(f"Skipped as unreadable: {counted(skipped, 'row')}")
    return lines


def notes(study: Study) -> list[str]:
    """What a reader needs in order to trust the figures, or to make them again."""
    lines = [f"Warning: {warning}" for warning in study.warnings]
    lines += [f"Left out: {server}" for server in study.failed_servers]
    lines += trace_notes(study.trace)
    if len(warmups := {run.warmup_reads for run in study.runs}) == 1:
        lines.append(
            f"The first {counted(max(warmups), 'read')} warm the caches and are not counted"
            if any(warmups)
            else "There is no warm-up: every read counts"
        )
    for release in dict.fromkeys(run.release for run in study.runs if run.release):
        policies = dict.fromkeys(run.policy for run in study.runs if run.release == release)
        lines.append(f"As in HBase {release}: {', '.join(policies)}")
    return lines + [f"{one.label} has {one.settings}" for one in study.series if one.settings]
