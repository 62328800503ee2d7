"""The benchmark's traces. Each is made on first use, and kept in build/bench."""

import json
import multiprocessing
import os
import random
import subprocess
from collections.abc import Iterator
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
    seeds = range(1, SERVERS + 1)
    return [generated(f"cluster/rs{seed}", workload | {"seed": seed}) for seed in seeds]


def day_trace() -> str:
    """The workload is a twentieth of the big server. A fifth of its blocks are 1% of the whole."""
    path = TRACES / "big-day.bcsim"
    if not path.exists():
        TRACES.mkdir(parents=True, exist_ok=True)
        workload = "--workload", ROOT / "configs" / "workloads" / "big-day.json"
        sample = "--sample-rate", "0.05", "--sample", "0.01"
        subprocess.run([BCSIM, "convert", *workload, *sample, "-o", path], check=True)
    return str(path)


def generated(name: str, workload: dict[str, object]) -> str:
    path = TRACES / f"{name}.bcsim"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        described = json.dumps(workload)
        subprocess.run([BCSIM, "generate", "--workload", described, "-o", path], check=True)
    return str(path)


def small_blocks_trace() -> str:
    """It reads 22 GiB in blocks of 8 and 32 KiB."""
    tables = [
        {"name": "users", "rows": 12_000_000, "block_size": "8KiB", "regions": 12, "gets": 2},
        {"name": "events", "rows": 14_000_000, "block_size": "32KiB", "regions": 14, "gets": 1},
    ]
    return generated("small-blocks", {"operations": 6_000_000, "rate": 20_000, "tables": tables})


def captured(name: str, tables: int, blocks: int, listed: int, reads: int) -> str:
    """A server whose cache is a file, and is nearly filled by the blocks that it lists."""
    block_bytes, slot_bytes, blocks_per_file = 67_000, 99_328, 10_000
    dice = random.Random(1)

    def row(block: int) -> str:
        table, place = block % tables, block // tables
        file, number = divmod(place, blocks_per_file)
        return f"t{table}-{file},{number * block_bytes},{block_bytes},t{table},f\n"

    def lines() -> Iterator[str]:
        yield "# bcsim-trace: 2\ntime,op,file,offset,size,tenant,family\n# release: 2.6.6\n"
        yield f"# heap: {31 << 30}\n# xmx: {31 << 30}\n# property: hfile.block.cache.size=0.1\n"
        yield "# property: hbase.bucketcache.ioengine=file:/cache\n"
        yield f"# property: hbase.bucketcache.size={int(1.1 * listed * slot_bytes) >> 20}\n"
        yield from (f"0,resident,{row(block)}" for block in dice.sample(range(listed), listed))
        for number in range(reads):
            yield f"{600 * number / reads:.4f},read,{row(int(blocks * dice.random() ** 3))}"

    def convert() -> None:
        text = "".join(lines()).encode()
        subprocess.run([BCSIM, "convert", "-", "-o", path], input=text, check=True)

    path = TRACES / f"{name}.bcsim"
    if not path.exists():
        TRACES.mkdir(parents=True, exist_ok=True)
        # The text would raise this process's peak memory, which later jobs inherit.
        writer = multiprocessing.get_context("fork").Process(target=convert)
        writer.start()
        writer.join()
        if writer.exitcode != 0:
            raise SystemExit(f"{path} could not be written")
    return str(path)


def long_listing_trace() -> str:
    return captured("long-listing", tables=10, blocks=10_000_000, listed=3_000_000, reads=500_000)


def many_tables_trace() -> str:
    return captured("many-tables", tables=1000, blocks=59_000, listed=15_000, reads=2_000_000)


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
