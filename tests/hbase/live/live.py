"""Checks the agent and bcsim's predictions against a real HBase on loopback.

Exits 0 if every result is within its tolerance, 1 if not, and 2 if an experiment could not run.
Needs JDK 17, Maven, and build/bcsim or $BCSIM.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import block_size
import cluster
import cold
import cost
import cycles
import memstore
import releases
import sampled
import steps
import timed
import totals
import warm
import what_ifs
from server import ROOT, ExperimentError, HBase

# Only the first needs a quiet machine.
EXPERIMENTS = (
    "cost",
    "warm",
    "timed",
    "what-ifs",
    "advice",
    "steps",
    "block-size",
    "block-advice",
    "memstore",
    "totals",
    "cycles",
    "cold",
    "cluster",
    "sampled",
    "releases",
)


def main() -> int:
    """Run the experiments that the command line names."""
    parser = argparse.ArgumentParser(prog="tests/hbase/live/run", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=EXPERIMENTS)
    parser.add_argument("--hbase", default="2.6.4-hadoop3", help="Maven version of hbase-server")
    parser.add_argument("--rounds", type=int, default=40, help="of about a second each, for cost")
    parser.add_argument("--java-8", metavar="JAVA", help="the `java` of a JDK 8, for releases")
    options = parser.parse_args()
    if options.rounds < 2:
        parser.error("--rounds must be at least 2")

    if "releases" in options.only and not options.java_8:
        parser.error("releases needs --java-8; give that, or name other experiments with --only")

    (ROOT / "results").mkdir(exist_ok=True)
    output = Path(tempfile.mkdtemp(prefix="live-", dir=ROOT / "results"))
    print(f"The captures and HBase's logs go to {output}", file=sys.stderr)
    hbase = HBase(options.hbase, output)
    experiments = {
        "warm": lambda: warm.run(hbase),
        "timed": lambda: timed.run(hbase),
        "cycles": lambda: cycles.run(hbase),
        "cost": lambda: cost.run(hbase, options.rounds),
        "what-ifs": lambda: what_ifs.run(hbase),
        "advice": lambda: what_ifs.run_advice(hbase),
        "steps": lambda: steps.run(hbase),
        "block-size": lambda: block_size.run(hbase),
        "block-advice": lambda: block_size.run_advice(hbase),
        "memstore": lambda: memstore.run(hbase),
        "totals": lambda: totals.run(hbase),
        "cold": lambda: cold.run(hbase),
        "cluster": lambda: cluster.run(hbase),
        "sampled": lambda: sampled.run(hbase),
        "releases": lambda: releases.run(hbase, options.java_8),
    }
    try:
        hbase.build()
        failed = [name for name in options.only if not experiments[name]()]
    except (ExperimentError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if failed:
        print(f"Outside the tolerance: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
