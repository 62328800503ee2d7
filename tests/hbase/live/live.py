"""Checks bcsim's predictions against a real HBase on loopback. Needs JDK 17, Maven and bcsim.

Exits 0 if every prediction is within 1 point, 1 if not, and 2 if the experiment could not run.
Uses build/bcsim, or $BCSIM.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import overhead
import prediction
from server import ROOT, ExperimentError, Server


def main() -> int:
    """Run the experiment that the command line names."""
    parser = argparse.ArgumentParser(prog="tests/hbase/live/run", description=__doc__)
    parser.add_argument("--hbase", default="2.6.4-hadoop3", help="Maven version of hbase-server")
    parser.add_argument("--overhead", action="store_true", help="measure the agent's cost instead")
    parser.add_argument("--pairs", type=int, default=50, help="pairs of rounds, for --overhead")
    parser.add_argument("--sample", default="1", help="the agent's sample rate, for --overhead")
    options = parser.parse_args()
    if options.pairs < 2:
        parser.error("--pairs must be at least 2")

    (ROOT / "results").mkdir(exist_ok=True)
    output = Path(tempfile.mkdtemp(prefix="live-", dir=ROOT / "results"))
    print(f"The trace and HBase's logs go to {output}", file=sys.stderr)
    server = Server(options.hbase, output)
    try:
        server.build()
        if options.overhead:
            overhead.report(server, output / "trace", options.pairs, options.sample)
            return 0
        return 0 if prediction.compare(server, output / "trace") else 1
    except (ExperimentError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
