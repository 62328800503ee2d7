"""Attaches to a busy server and detaches, ten times, and looks for harm."""

from capture import capturing
from outcomes import Setup, simulate
from server import ExperimentError, HBase, Load

CYCLES = 10
LOAD = Load(("USERS",), rate=500)
REQUESTS_PER_CYCLE = 500
# The JVM starts this thread for the first tool that attaches, be it jstack, and never ends it.
JVMS_OWN = "system/Attach Listener"


def is_suspect(thread: str) -> bool:
    """Tell threads that attaching may have started, which inherit the listener's group."""
    return thread != JVMS_OWN and (not thread.startswith("main/") or "bcsim" in thread)


def run(hbase: HBase) -> bool:
    """Print what happened, and return whether the server and its clients were unharmed."""
    with hbase.server("cycles", Setup(48).hbase_settings()) as server:
        server.ask("load", "USERS")
        with hbase.clients(server) as clients:
            clients.send(LOAD, REQUESTS_PER_CYCLE)
            before = set(server.ask("threads"))
            clients.start(LOAD)
            for cycle in range(CYCLES):
                trace = hbase.output / f"cycle-{cycle}"
                with capturing(server, trace):
                    clients.wait_for(clients.position + REQUESTS_PER_CYCLE)
                    if not any(map(is_suspect, set(server.ask("threads")) - before)):
                        raise ExperimentError("the agent's thread was not seen while it ran")
                if simulate(trace, "--policy", "lru", "--size", "1MiB")["reads"] == 0:
                    raise ExperimentError(f"{trace} has no reads")
            sent = clients.program.ask("finish", 0)
            left = sorted(filter(is_suspect, set(server.ask("threads")) - before))
    print(
        f"\n{CYCLES} cycles during {sent['next']:,} requests: {sent['errors']} errors, "
        f"the slowest request took {sent['slowest_nanos'] / 1e6:.0f} ms, "
        f"threads left behind: {', '.join(left) or 'none'}."
    )
    return not sent["errors"] and not left
