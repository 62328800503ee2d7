"""The benchmark's traces. Each is made on first use, and kept in build/bench."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BCSIM = os.environ.get("BCSIM", str(ROOT / "build" / "bcsim"))
TRACES = ROOT / "build" / "bench"

READS = 20_000_000
KEYS = 2_000_000
SERVERS = 20
RATE = 10_000  # reads a second, where times are needed


def zipf_trace(extension: str = "oracleGeneral", scale: int = 1) -> str:
    path = TRACES / f"zipf-{scale}x.{extension}"
    if not path.exists():
        TRACES.mkdir(parents=True, exist_ok=True)
        pattern = ["--reads", str(READS * scale), "--keys", str(KEYS * scale), "--skew", "0.9"]
        sizes = ["--block-size", "64KiB..66KiB"]
        subprocess.run([BCSIM, "generate", "zipf", *pattern, *sizes, "-o", path], check=True)
    return str(path)


def server_trace(extension: str = "bcsim", scale: int = 1, *, with_ranges: bool = False) -> str:
    """The big server's workload, run for `scale` times as long."""
    path = TRACES / f"big-server-{scale}x{'-ranges' if with_ranges else ''}.{extension}"
    if not path.exists():
        TRACES.mkdir(parents=True, exist_ok=True)
        workload = json.loads((ROOT / "configs" / "workloads" / "big-server.json").read_text())
        workload["operations"] *= scale
        description = TRACES / f"big-server-{scale}x.json"
        description.write_text(json.dumps(workload))
        generate = [BCSIM, "generate", "--workload", str(description), "-o", str(path)]
        subprocess.run(generate + ["--file-events"] * with_ranges, check=True)
    return str(path)


def cluster_traces() -> list[str]:
    """Each server has a quarter of the big server's load, with a seed of its own."""
    workload = json.loads((ROOT / "configs" / "workloads" / "big-server.json").read_text())
    workload["operations"] //= 4
    paths = [TRACES / "cluster" / f"rs{number}.bcsim" for number in range(1, SERVERS + 1)]
    for seed, path in enumerate(paths, 1):
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            described = json.dumps(workload | {"seed": seed})
            subprocess.run([BCSIM, "generate", "--workload", described, "-o", path], check=True)
    return [str(path) for path in paths]


def day_trace() -> str:
    """The workload is a twentieth of the big server. A fifth of its blocks are 1% of the whole."""
    path = TRACES / "big-day.bcsim"
    if not path.exists():
        TRACES.mkdir(parents=True, exist_ok=True)
        workload = "--workload", ROOT / "configs" / "workloads" / "big-day.json"
        sample = "--sample-rate", "0.05", "--sample", "0.01"
        subprocess.run([BCSIM, "convert", *workload, *sample, "-o", path], check=True)
    return str(path)


def reads_of(trace: str) -> int:
    run = [BCSIM, "run", trace, "--policy", "fifo", "--size", "1B", "--json"]
    result = subprocess.run(run, stdout=subprocess.PIPE, check=True)
    return int(json.loads(result.stdout)["trace"]["reads"])


def csv_trace(name: str, only: tuple[str, ...] | None = None) -> str:
    """The benchmark trace with times, in all the columns that `convert` writes or only some."""
    path = TRACES / f"{name}.csv"
    if not path.exists():
        convert = [BCSIM, "convert", zipf_trace(), "--to", "csv", "-o", "-"]
        partial = path.with_suffix(".part")
        with subprocess.Popen(convert, stdout=subprocess.PIPE) as rows, partial.open("wb") as file:
            assert rows.stdout is not None
            header = rows.stdout.readline().decode().strip().split(",")
            kept = [header.index(column) for column in only or header]
            file.write(",".join(header[i] for i in kept).encode() + b"\n")
            time = header.index("time")
            for number, line in enumerate(rows.stdout):
                cells = line.rstrip().split(b",")
                cells[time] = b"%d" % (number // RATE)
                file.write(b",".join([cells[i] for i in kept]) + b"\n")
        if rows.returncode != 0:
            raise subprocess.CalledProcessError(rows.returncode, convert)
        partial.rename(path)
    return str(path)
