"""Small captures of imagined servers, for the tests of advice."""

import random
from dataclasses import dataclass

KIB, MIB, GIB = 2**10, 2**20, 2**30
ENGINE, SIZE = "hbase.bucketcache.ioengine", "hbase.bucketcache.size"
SLOTS, SHARE = "hbase.bucketcache.bucket.sizes", "hfile.block.cache.size"
INDEX_FILE = "hbase.bucketcache.persistent.path"
COLUMNS = "time,op,file,offset,size,disk_size,tenant,family,in_memory,caching,untyped,cause"


@dataclass(frozen=True)
class Family:
    """One file, of whose blocks each read picks one at random."""

    table: str
    blocks: int
    size: int = 65_700
    reads: int = 0
    listed: int = 0  # the cache holds so many of its blocks at the start
    family: str = "f"
    disk_size: int = 0
    in_memory: bool = False
    caching: bool = True
    scanned: bool = False
    attributes: str = ""
    generation: int | None = None  # tells the files of one family apart

    def row(self, op, block):
        sizes = f"{block * self.size},{self.size},{self.disk_size or ''}"
        flags = (
            f"{self.in_memory:d},{self.caching:d},{'1' if self.scanned and op == 'read' else ''}"
        )
        return f"{op},{self.file},{sizes},{self.table},{self.family},{flags},"

    @property
    def file(self):
        name = f"{self.table}-{self.family}"
        return name if self.generation is None else f"{name}-{self.generation}"

    def header(self):
        attributes = f"BLOCKSIZE={self.size // KIB * KIB} IN_MEMORY={str(self.in_memory).lower()}"
        return f"# family: {self.table} {self.family} {attributes} {self.attributes}".strip()


def capture(
    *families, site, release="2.6.6", heap=GIB, xmx=0, direct=0, seconds=600, rows=(), seed=1
):
    """A version 2 trace with a set-up and a listing. `rows` are spread among the reads."""
    dice = random.Random(seed)
    lines = ["# bcsim-trace: 2", COLUMNS, f"# release: {release}", f"# heap: {heap}"]
    lines += [f"# xmx: {xmx or heap}", f"# direct_memory: {direct or heap}"]
    lines += [f"# property: {key}={value}" for key, value in site.items()]
    lines += [family.header() for family in families]
    for family in families:
        lines += [f"0,{family.row('resident', block)}" for block in range(family.listed)]
    timed = [
        (dice.random(), family.row("read", dice.randrange(family.blocks)))
        for family in families
        for _ in range(family.reads)
    ]
    timed += [(number / len(rows), row) for number, row in enumerate(rows)]
    timed.sort(key=lambda pair: pair[0])
    return "\n".join([*lines, *(f"{seconds * time:.4f},{row}" for time, row in timed)]) + "\n"


def bucket_cache(mib, engine="offheap", share=0.01):
    return {SHARE: share, ENGINE: engine, SIZE: mib}


def change_of(advice, key):
    """The one change that sets this key or attribute."""
    (found,) = (
        change
        for change in advice["changes"]
        if key in change["properties"] or any(key in line for line in change["alter"])
    )
    return found


def reason_for(decision, title):
    (reason,) = (one["reason"] for one in decision["rejected"] if one["title"] == title)
    return reason
