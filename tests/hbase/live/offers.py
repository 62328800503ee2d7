"""Everything that bcsim offers for a capture, each with the cache that it promises."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from outcomes import ask_bcsim, simulate

JVM_SIZES = {"-Xmx": "heap_bytes", "-XX:MaxDirectMemorySize=": "direct_memory_bytes"}
UNIT_BITS = {"": 0, "k": 10, "m": 20, "g": 30}


@dataclass(frozen=True)
class Offer:
    """`advice` is bcsim's JSON. `promise` uses the names of the server's inspection."""

    source: str
    title: str
    advice: Any
    promise: dict[str, Any]

    @property
    def obstacle(self) -> str | None:
        """Why no step on this server can make the change."""
        if "--hbase" in self.advice.get("flags", ()):
            return "it needs another release"
        if any(key.endswith(("SCAN_CACHING", "scan.caching")) for key in self.promise):
            return "it is up to the clients"
        return None


def promise_of(advice: Any, run: Any) -> dict[str, Any]:
    """Return what the server should have. `run` is the cache whose hit ratio bcsim gave."""
    promise = {
        "hfile.block.cache.policy": "TinyLFU" if run["policy"] == "tinylfu" else "LRU",
        "capacity_bytes": run["capacity_bytes"],
        "l1_bytes": run.get("l1_bytes") or 0,
        **run["settings"],
    }
    for option, name in JVM_SIZES.items():
        if size := re.search(rf"{option}(\d+)([kmg]?)", advice["jvm_options"] or ""):
            promise[name] = int(size[1]) << UNIT_BITS[size[2]]
    return promise


def advised(trace: Path) -> list[Offer]:
    """Return the changes of `bcsim advise`, and their sum."""
    answer = ask_bcsim("advise", trace)
    changes = [("advise", change) for change in answer["changes"]]
    if answer["together"]:
        changes.append(("together", answer["together"]))
    offers = []
    for source, change in changes:
        settings = (word for setting in change["set"] for word in ("--set", setting))
        run = simulate(trace, *change["flags"], *settings)
        offers.append(Offer(source, change["title"], change, promise_of(change, run)))
    return offers


def recommended(trace: Path, command: str, *options: str) -> Offer:
    """Return the recommendation of `bcsim plan` or `bcsim tune`."""
    advice = ask_bcsim(command, trace, *options)["recommended"]
    title = f"`{' '.join((command, *options))}`"
    return Offer(command, title, advice, promise_of(advice, advice))
