"""What a running server has, and whether it gives back what was written."""

from dataclasses import dataclass
from typing import Any

from server import Program

# With no cache, each row would cost a read. A small cache refuses a few blocks while it evicts.
MOST_FILE_READS_PER_ROW = 0.1


@dataclass(frozen=True)
class Health:
    """The answers to the orders `inspect` and `read-back`."""

    facts: dict[str, Any]
    site: dict[str, str]
    rows: int
    wrong: int
    failed: int
    second_file_reads: int

    @classmethod
    def of(cls, server: Program, tables: tuple[str, ...]) -> "Health":
        """Inspect the server, and read every row of the tables twice."""
        return cls(**server.ask("inspect", *tables), **server.ask("read-back", *tables))

    @property
    def bad_reads(self) -> list[str]:
        """Name the reads that did not give the row's value."""
        counts = {"wrong": self.wrong, "failed": self.failed}
        return [f"{count:,} reads {how}" for how, count in counts.items() if count]

    def faults(self, promise: dict[str, Any]) -> list[str]:
        """Name the bad reads, and all that is not as promised."""
        faults = self.bad_reads + differences(self.facts, promise)
        caches_all = all(on for name, on in self.facts.items() if name.endswith(".BLOCKCACHE"))
        if caches_all and self.second_file_reads > MOST_FILE_READS_PER_ROW * self.rows:
            faults.append(f"the second reading took {self.second_file_reads:,} blocks from storage")
        return faults


def differences(real: dict[str, Any], expected: dict[str, Any]) -> list[str]:
    """Name each real value for which another was expected."""
    return [
        f"{name} is {value}, not {expected[name]}"
        for name, value in real.items()
        if expected.get(name, value) != value
    ]
