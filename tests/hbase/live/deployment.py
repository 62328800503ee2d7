"""A master and its RegionServers, each in a JVM of its own, with the tables of the layout."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from installation import Installation
from layout import SERVERS, SETUP, TABLES
from server import QUICK_JIT, Clients, HBase, Program

JVM = (*QUICK_JIT, f"-Xms{SETUP.heap_mib}m", f"-Xmx{SETUP.heap_mib}m")
# The master starts as soon as all the servers have reported, and not before.
MASTER_SETTINGS = [
    f"hbase.master.wait.on.regionservers.{end}tostart={len(SERVERS)}" for end in ("min", "max")
]
# HBase's own tables have a fixed place too, so that every run has the same reads.
SYSTEM_TABLES = dict.fromkeys(("hbase:meta", "hbase:namespace"), SERVERS[-1])


@dataclass
class Deployment:
    """A running cluster, whose balancer is off."""

    hbase: HBase
    master: Program
    members: dict[str, Installation]
    _rows: dict[str, int] = field(default_factory=dict, init=False)

    def place(self) -> None:
        """Put each region on its server. A restart scatters them."""
        homes = SYSTEM_TABLES | {table.name.lower(): table.server for table in TABLES}
        for table, server in homes.items():
            self.master.ask("place", table, self.members[server].server.ask("port"))

    def fill(self, rows: dict[str, int]) -> None:
        """Write and flush new rows, until each table has that many."""
        self.place()
        for table, end in rows.items():
            self.master.ask("append", table, self._rows.get(table, 0), end)
        self._rows |= rows

    @contextmanager
    def clients(self) -> Iterator[Clients]:
        """Place the regions, and run new clients, which begin with request 0."""
        self.place()
        with self.hbase.clients(self.master) as clients:
            for table, rows in self._rows.items():
                clients.set_rows(table, rows)
            yield clients


@contextmanager
def deployed(hbase: HBase, name: str) -> Iterator[Deployment]:
    """Start a cluster with the tables at their first size. Its data lasts as long as the block."""
    with ExitStack() as stack:
        data = stack.enter_context(tempfile.TemporaryDirectory(dir=hbase.output))
        main = [*JVM, "bcsim.live.Master", data, *MASTER_SETTINGS]
        master = stack.enter_context(hbase.program(f"{name}-master", main))
        zookeeper = f"hbase.zookeeper.property.clientPort={master.ask('port')}"
        members = {}
        for server in SERVERS:
            settings = [zookeeper, *SETUP.hbase_settings()]
            process = stack.enter_context(ExitStack())
            members[server] = Installation(
                hbase, f"{name}-{server}", Path(data), settings, JVM, hbase.member_in, process
            )
            members[server].launch()
        master.ask("open")
        for table in TABLES:
            master.ask("create", table.name)
        deployment = Deployment(hbase, master, members)
        deployment.fill({table.name: table.rows for table in TABLES})
        yield deployment
