"""Advises a cluster, follows the advice, lets the tables grow, and holds `verify` to a control."""

import json
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from capture import capturing_all
from change import Change
from deployment import Deployment, deployed
from installation import restart
from layout import LOAD, SERVERS, TABLES
from outcomes import Outcome, call_bcsim, print_header, print_row
from sentences import follow
from server import ExperimentError, HBase

# A replay leaves out HBase's threads, so even the low end may be missed by a little.
LEAST_SHARE_OF_LOW_END = 0.9
# An error of this size does not change whether an operator keeps a change.
VERIFY_TOLERANCE_POINTS = 5.0

# These read most of the blocks of even the quietest server.
WARM_UP_REQUESTS = 12_000
# A longer window would make the captures too large to bundle.
WINDOW_REQUESTS = 5500

GROWN = {table.name: table.grown_rows for table in TABLES}
# No slot holds a block of 16 KiB or more, and most tables have such blocks.
BAD_CHANGE = Change({"hbase.bucketcache.bucket.sizes": "5120,9216"})
ALL = "All"


@dataclass(frozen=True)
class Window:
    """What HBase counted, by server and for `ALL`, during the requests that follow the warm-up."""

    reads: dict[str, int]
    storage_reads: dict[str, int]

    def saved(self, other: "Window", server: str = ALL) -> float:
        """Return the share of the other window's storage reads that this one did without."""
        return 1 - self.storage_reads[server] / other.storage_reads[server]


def captures(hbase: HBase, name: str) -> list[Path]:
    """Return a folder for each server. bcsim names a server after its folder."""
    folder = hbase.output / "cluster" / name
    folder.mkdir(parents=True, exist_ok=True)
    return [folder / server for server in SERVERS]


def measure(cluster: Deployment, folders: list[Path] | None = None) -> Window:
    """Warm the caches up, and count one window. Capture it, if there are folders."""
    servers = [cluster.members[name].server for name in SERVERS]
    with cluster.clients() as clients:
        clients.send(LOAD, WARM_UP_REQUESTS)
        with capturing_all(dict(zip(folders, servers, strict=True))) if folders else nullcontext():
            starts = [server.ask("counters") for server in servers]
            clients.send(LOAD, WINDOW_REQUESTS)
            ends = [server.ask("counters") for server in servers]
    reads, storage_reads = {}, {}
    for name, start, end in zip(SERVERS, starts, ends, strict=True):
        reads[name] = (Outcome.counted(end) - Outcome.counted(start)).reads
        storage_reads[name] = end["file_reads"] - start["file_reads"]
    return Window(*(counts | {ALL: sum(counts.values())} for counts in (reads, storage_reads)))


def top_change(folders: list[Path], file: Path) -> Any:
    """Store the cluster's advice in the file, and return its first change."""
    _, advice = call_bcsim("advise", "--cluster", *folders)
    file.write_text(json.dumps(advice, indent=2))
    if not advice["changes"]:
        raise ExperimentError(f"bcsim advised nothing: see {file}")
    top = advice["changes"][0]
    if Change.printed(top) == Change() or "--hbase" in top["flags"]:
        raise ExperimentError(f"the top advice is no change to these servers: {top['title']}")
    return top


def by_server(answer: Any) -> dict[str, Any]:
    """Return what bcsim says of each server, and of `ALL`."""
    servers = {server["name"]: server for server in answer["servers"]}
    if sorted(servers) != sorted(SERVERS):
        raise ExperimentError(f"bcsim answered for {list(servers)}, not for {list(SERVERS)}")
    return servers | {ALL: answer}


def span(saving_range: Any) -> str:
    """Return a range of savings in words."""
    return f"{saving_range['low']:.1%} to {saving_range['high']:.1%}"


def check_advice(top: Any, before: Window, advised: Window) -> bool:
    """Print the table, and return whether enough of the low end appeared."""
    print(f"\nThe top advice: {top['title']}")
    print_header("Server", "Reads", "Storage reads", "With the advice", "Saved", "Promised")
    for name, promise in by_server(top).items():
        counts = before.reads[name], before.storage_reads[name], advised.storage_reads[name]
        shares = advised.saved(before, name), promise["storage_reads_saved"]
        print_row(name, *(f"{n:,}" for n in counts), *(f"{share:.1%}" for share in shares))
    saved, low = advised.saved(before), top["saving_range"]["low"]
    if low <= 0:
        print(f"\nThe range, {span(top['saving_range'])}, promises nothing.")
        return False
    print(f"\nThe range was {span(top['saving_range'])}; {saved / low:.0%} of its low end came.")
    return bool(saved >= LEAST_SHARE_OF_LOW_END * low)


def print_verdicts(answer: Any, before: Window, after: Window, control: Window) -> float:
    """Print the table, and return the error of `verify` for the cluster, in points."""
    titles = "Reads", "Before", "After", "Raw change", "Control", "Saved", "`verify`", "Error"
    print_header("Server", *titles, "Verdict")
    errors = {}
    for name, told in by_server(answer).items():
        saved = after.saved(control, name)
        errors[name] = 100 * (told["storage_reads_saved"] - saved)
        print_row(
            name,
            f"{after.reads[name]:,}",
            f"{before.storage_reads[name]:,}",
            f"{after.storage_reads[name]:,}",
            f"{-after.saved(before, name):+.1%}",
            f"{control.storage_reads[name]:,}",
            f"{saved:.1%}",
            f"{told['storage_reads_saved']:.1%}",
            f"{errors[name]:+.1f}",
            told["verdict"],
        )
    print(f"\nThe range was {span(answer['saving_range'])}.")
    return float(errors[ALL])


def verify(before: list[Path], after: list[Path], *options: str | Path) -> tuple[int, Any]:
    """Return the exit code and the JSON of `bcsim verify`."""
    return call_bcsim("verify", "--before", *before, "--after", *after, *options, codes=(0, 1))


def run(hbase: HBase) -> bool:
    """Print the tables, and return whether the advice came true and `verify` was right twice."""
    before_at, after_at, bad_at = (captures(hbase, name) for name in ("before", "after", "bad"))
    advice = hbase.output / "cluster" / "advice.json"
    with deployed(hbase, "cluster") as cluster:
        members = list(cluster.members.values())
        before = measure(cluster, before_at)
        top = top_change(before_at, advice)
        follow(members, top)
        passed = check_advice(top, before, measure(cluster))
        cluster.fill(GROWN)
        after = measure(cluster, after_at)
        for member in members:
            member.settings = BAD_CHANGE.with_properties(member.settings)
        restart(members)
        bad = measure(cluster, bad_at)
    # The control has the same history as far as the second capture, but for the advice.
    with deployed(hbase, "control") as cluster:
        repeated = measure(cluster)
        cluster.fill(GROWN)
        control = measure(cluster)
    print(f"Before the growth, the two clusters differed by {-repeated.saved(before):+.1%}.")

    print("\nStorage reads once the tables have grown. The control has the old settings.")
    code, answer = verify(before_at, after_at, "--advice", advice)
    error = print_verdicts(answer, before, after, control)
    passed &= abs(error) <= VERIFY_TOLERANCE_POINTS and (code, answer["verdict"]) == (0, "better")
    if not any(after.saved(before, name) < 0 < after.saved(control, name) for name in SERVERS):
        raise ExperimentError("no server's raw counters mislead, so the growth tests nothing")

    print("\nStorage reads with the planted change. The window before it is its control.")
    code, answer = verify(after_at, bad_at)
    print_verdicts(answer, after, bad, after)
    print(f"`verify` exited with {code}.")
    if bad.saved(after) >= 0:
        raise ExperimentError("the planted change did no harm")
    return passed and (code, answer["verdict"]) == (1, "worse")
