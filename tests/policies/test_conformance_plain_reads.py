"""Batches of plain reads take a path of their own, which must give the figures of the other.

A family changes no figure, but no row that names one is plain.
"""

import random

import pytest
from conformance import POLICIES

HEADER = "time,op,key,size,heap_size,disk_size,type,in_memory,caching,tenant,observed,family"
# Each is the only row of its batch that is not plain.
ODD_ROWS = [
    "read,1,9000,20000,,,,,,",
    "read,9001,9000,,100,,,,,",
    "read,9002,9000,,,index,,,,",
    "read,9003,9000,,,,1,,,",
    "read,9004,9000,,,,,0,,",
    "read,2,9000,,,,,,users,",
    "read,3,9000,,,,,,,0",
    "read,9005,0,,,,,,,",
    "read,9006,3000000000,,,,,,,",
    "insert,9007,9000,,,,,,,",
    "evict,1,,,,,,,,",
    "restart,,,,,,,,,",
]


def write_both(write, odd_rows):
    """The trace without and with a family. Batches have 1,024 rows, and then 8,192."""
    draw = random.Random(5)
    keys = [int(3000 * draw.random() ** 3) for _ in range(26_000)]
    rows = [f"read,{key},{4000 + key * 7919 % 70_000},,,,,,," for key in keys]
    rows[10_000:10_000] = odd_rows
    # The blocks of the odd rows come again in a plain batch.
    rows[20_000:20_000] = [f"read,{key},9000,,,,,,," for key in range(9001, 9008)]
    for family in ("", "f"):
        lines = [f"{number / 1000},{row},{family}" for number, row in enumerate(rows)]
        yield write("\n".join(["# bcsim-trace: 2", HEADER, *lines]), f"trace-{family}.csv")


@pytest.mark.many_replays
@pytest.mark.parametrize(
    "command",
    ["run", "run --warmup 5000 --window 3000", "run --warmup 4s", "curve", "curve --warmup 5000"],
)
def test_every_policy(bcsim, write, command):
    flags = "--policy", ",".join(POLICIES), "--size", "32MiB", "--l1-size", "2MiB"
    plain, other = (bcsim.json(*command.split(), trace, *flags) for trace in write_both(write, []))
    assert len(plain["runs"]) == len(POLICIES)
    assert plain["runs"] == other["runs"]


@pytest.mark.parametrize("odd_row", ODD_ROWS)
def test_one_odd_row_among_them(bcsim, write, odd_row):
    plain, other = (
        bcsim.runs(trace, "lru,lru-block", "16MiB,1GiB") for trace in write_both(write, [odd_row])
    )
    assert plain == other
