"""Captures of an imagined server that cuts real cells into blocks, as HBase does."""

import random
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache

from captures import GIB, KIB, SHARE

COLUMNS = (
    "time,op,file,offset,size,disk_size,type,tenant,family,untyped,cause,data_blocks,total_kib,"
    "scanner,from,to,heap_kib"
)
WRAPPING = 46


@dataclass(frozen=True)
class Table:
    """One file. Cells are from half to one and a half times `cell` bytes, unless `equal`."""

    name: str = "t"
    rows: int = 100_000
    cell: int = 300
    cells_per_row: int = 1
    equal: bool = False
    block_size: int = 64 * KIB
    stated_size: int = 0  # an alter has set this, and no compaction has followed
    saved_by_encoding: int = 0  # bytes of each cell
    compressed: float = 1
    gets: int = 20_000
    scans: int = 0
    scan_rows: int = 2000
    skew: float = 4  # a get's row is a uniform number to this power

    def header(self):
        return f"# family: {self.name} f BLOCKSIZE={self.stated_size or self.block_size}"


@cache
def cut(table):
    """Each block's first cell, offset and size, and where each cell ends in its block."""
    dice = random.Random(table.name)
    firsts, offsets, sizes, ends = [0], [0], [], []
    plain = encoded = 0
    for cell in range(table.rows * table.cells_per_row):
        if plain >= table.block_size:
            sizes.append(encoded)
            offsets.append(offsets[-1] + int(encoded * table.compressed) + WRAPPING)
            firsts.append(cell)
            plain = encoded = 0
        size = table.cell if table.equal else dice.randint(table.cell // 2, table.cell * 3 // 2)
        plain += size
        encoded += size - table.saved_by_encoding
        ends.append(encoded)
    return firsts, offsets, [*sizes, encoded], ends


def block_row(table, op, block, untyped=""):
    _, offsets, sizes, _ = cut(table)
    kind = "ENCODED_DATA" if table.saved_by_encoding else "DATA"
    disk_size = int(sizes[block] * table.compressed) + WRAPPING
    place = f"{table.name},{offsets[block]},{sizes[block] + WRAPPING},{disk_size}"
    return f"{op},{place},{kind},{table.name},f,{untyped},,,,,,,"


def rows_of_read(table, scanner, first_row, rows):
    firsts, offsets, _, ends = cut(table)
    cell = first_row * table.cells_per_row
    end = min(len(ends), cell + rows * table.cells_per_row)
    stepped = ""
    while cell < end:
        block = bisect_right(firsts, cell) - 1
        last = min(end, firsts[block + 1] if block + 1 < len(firsts) else end) - 1
        used = f"{scanner},{0 if cell == firsts[block] else ends[cell - 1]},{ends[last]}"
        yield block_row(table, "read", block, stepped)
        yield f"used,{table.name},{offsets[block]},,,,{table.name},f,{stepped},,,,{used},"
        cell, stepped = last + 1, "1"


def requests_of(table, dice):
    for _ in range(table.gets):
        rank = int(table.rows * dice.random() ** table.skew)
        yield dice.random(), table, rank * 1_000_003 % table.rows, 1
    for _ in range(table.scans):
        yield dice.random(), table, dice.randrange(table.rows), table.scan_rows


def capture(*tables, site=None, release="2.6.6", heap=GIB, seconds=600, notes=(), listed=0):
    """The clients are the same for any block size. `listed` blocks of each table are cached."""
    lines = ["# bcsim-trace: 3", COLUMNS, f"# release: {release}", f"# heap: {heap}"]
    lines += [f"# xmx: {heap}", f"# direct_memory: {heap}"]
    lines += [f"# property: {key}={value}" for key, value in (site or {SHARE: 0.004}).items()]
    lines += [table.header() for table in tables]
    for table in tables:
        lines += [f"0,{block_row(table, 'resident', block)}" for block in range(listed)]
    for table in tables:
        _, offsets, sizes, _ = cut(table)
        totals = f"{len(sizes)},{(offsets[-1] + int(sizes[-1] * table.compressed)) // KIB + 1}"
        lines.append(f"0,open,{table.name},,,,,{table.name},f,,existing,{totals},,,,")
    dice = random.Random(1)
    requests = sorted((one for t in tables for one in requests_of(t, dice)), key=lambda r: r[0])
    timed = [
        (time, row)
        for scanner, (time, *request) in enumerate(requests, 1)
        for row in rows_of_read(request[0], scanner, *request[1:])
    ]
    timed += [((number + 1) / len(notes), note) for number, note in enumerate(notes)]
    timed.sort(key=lambda pair: pair[0])
    return "\n".join([*lines, *(f"{seconds * time:.4f},{row}" for time, row in timed)]) + "\n"


def memstore(*mebibytes):
    """Notes of what the MemStores held, in turn."""
    return [f"memstore,,,,,,,,,,,,,,,{int(mib * KIB)}" for mib in mebibytes]


def flush(cause):
    return f"flush,,,,,,t,f,,{cause},,,,,,1024"
