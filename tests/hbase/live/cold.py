"""Captures a server from its start with -javaagent, and predicts four other set-ups."""

from outcomes import Outcome, Setup, print_header, print_row, simulate
from server import AGENT_JAR, QUICK_JIT, ExperimentError, HBase

TOLERANCE_POINTS = 1.0
# Blocks end at slightly different rows from run to run, so the number of reads varies too.
TOLERANCE_READS = 0.002

CAPTURED = Setup(96)
SETUPS = (CAPTURED, Setup(48), Setup(192), Setup(16, 64), Setup(16, 192))


def model(setup: Setup) -> list[str]:
    """Return the options that make bcsim simulate it."""
    tiers = ["combined", "--l1-size", f"{setup.lru_mib}MiB"] if setup.bucket_mib else ["lru-block"]
    return ["--policy", *tiers, "--size", f"{setup.main_mib}MiB"]


def plain_lru(setup: Setup) -> list[str]:
    """Return the options for a textbook LRU with as many bytes."""
    return ["--policy", "lru", "--size", f"{setup.lru_mib + setup.bucket_mib}MiB"]


def measure(hbase: HBase, setup: Setup, *jvm: str) -> Outcome:
    """Run the workload and return what HBase's own counters say."""
    with hbase.server(f"cold-{setup.name}", setup.hbase_settings(), (*QUICK_JIT, *jvm)) as server:
        counters = server.ask("workload")
    if counters["first_tier_bytes"] != setup.lru_mib << 20:
        raise ExperimentError(f"{setup} has {counters['first_tier_bytes']} bytes on the heap")
    return Outcome.counted(counters)


def run(hbase: HBase) -> bool:
    """Print the table, and return whether every prediction came true."""
    trace = hbase.output / "cold"
    captured = measure(hbase, CAPTURED, f"-javaagent:{AGENT_JAR}=dir={trace}")
    release = ["--hbase", hbase.version.split("-")[0]]
    predictions = {setup: simulate(trace, *release, *model(setup)) for setup in SETUPS}
    if (recorded := Outcome.reported(predictions[CAPTURED]["observed"])) != captured:
        raise ExperimentError(f"HBase counted {captured}, but the agent recorded {recorded}")

    print_header("Set-up", "Measured", "bcsim", "Error", "Plain `lru`", "Error")
    worst = 0.0
    for setup, prediction in predictions.items():
        real = captured if setup == CAPTURED else measure(hbase, setup)
        # Fails if the workload was not the same, or if misses were corrected wrongly.
        if abs(real.reads / captured.reads - 1) > TOLERANCE_READS:
            raise ExperimentError(f"{setup} had {real.reads} reads, not about {captured.reads}")
        predicted = Outcome.reported(prediction)
        plain = Outcome.reported(simulate(trace, *release, *plain_lru(setup)))
        worst = max(worst, abs(predicted.percent - real.percent))
        name = f"{setup} (captured)" if setup == CAPTURED else setup
        cells = [f"{o.percent:.2f}% | {o.percent - real.percent:+.2f}" for o in (predicted, plain)]
        print_row(name, f"{real.percent:.2f}%", *cells)
    print(f"\n{captured.reads:,} reads. Largest error: {worst:.2f} points.")
    return worst <= TOLERANCE_POINTS
