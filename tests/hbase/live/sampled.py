"""Captures a sample of a 2 GiB cache, and predicts the storage reads of half and twice that."""

from contextlib import nullcontext
from pathlib import Path

from capture import capturing
from installation import Installation, installed
from outcomes import Setup, print_header, print_row, simulate
from server import ExperimentError, HBase, Load

TOLERANCE = 0.05
SAMPLE = "0.1"
OWN, HALF, TWICE = (Setup(32, mib) for mib in (2048, 1024, 4096))
# Misses come faster here than from any disk, and the usual queues would lose their inserts.
QUEUES = "hbase.bucketcache.writer.queuelength=1024"
JVM = ("-XX:TieredStopAtLevel=4", "-XX:MaxDirectMemorySize=5g")
LOAD = Load(("ARCHIVE",), gets_per_request=100)
REQUESTS = 10_000
BLOCKS_PER_MIB = 16
# With fewer, first reads would be most of the misses, whatever the cache evicts.
MIN_FILLS = 2


def measure(hbase: HBase, installation: Installation, setup: Setup, trace: Path | None) -> int:
    """Restart the server with an empty cache, and return the storage reads of the load."""
    installation.stop()
    installation.settings = [*setup.hbase_settings(), QUEUES]
    installation.start()
    server = installation.server
    server.ask("inspect", *LOAD.tables)
    with (
        hbase.clients(server) as clients,
        capturing(server, trace, "--sample", SAMPLE) if trace else nullcontext(),
    ):
        before: int = server.ask("counters")["file_reads"]
        clients.send(LOAD, REQUESTS)
        after: int = server.ask("counters")["file_reads"]
    return after - before


def run(hbase: HBase) -> bool:
    """Print the table, and return whether every prediction came true."""
    trace = hbase.output / "sampled"
    print_header("Set-up", "Storage reads", "bcsim", "Error")
    errors = []
    with installed(hbase, "sampled", [], JVM) as installation:
        installation.server.ask("load-archive")
        for setup in OWN, HALF, TWICE:
            real = measure(hbase, installation, setup, trace if setup == OWN else None)
            if real < MIN_FILLS * setup.main_mib * BLOCKS_PER_MIB:
                raise ExperimentError(f"{real:,} storage reads do not turn over {setup}")
            predicted = simulate(trace, "--size", f"{setup.main_mib}MiB")["storage"]["reads"]
            errors.append(predicted / real - 1)
            name = f"{setup} (captured)" if setup == OWN else setup
            print_row(name, f"{real:,}", f"{predicted:,.0f}", f"{errors[-1]:+.1%}")
    return all(abs(error) <= TOLERANCE for error in errors)
