"""Random servers, whose load has a later phase, and what they become when advice is pasted in."""

import json
import random
import re
import runpy
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from captures import COLUMNS, ENGINE, INDEX_FILE, KIB, MIB, SHARE, SIZE, SLOTS, Family, capture

SITES = runpy.run_path(str(Path(__file__).parents[1] / "hbase/differential/random_sites.py"))
MEMSTORE = "hbase.regionserver.global.memstore.size"
DIRECT_MEMSTORE = "hbase.regionserver.offheap.global.memstore.size"
COMPRESSED = "hbase.block.data.cachecompressed"
POLICY = "hfile.block.cache.policy"
BLOCK_KIB = (4, 8, 16, 18, 32, 64, 64, 70, 128, 256, 512, 1024)
# HBase's defaults.
LARGEST_SLOT, LARGEST_ON_HEAP = 513 * KIB, 16 * MIB
ON_BY_DEFAULT = {"BLOCKCACHE", "SCAN_CACHING"}


@dataclass(frozen=True)
class Store(Family):
    """A family with skewed reads and a few index blocks, whose flushes are read soon after."""

    flushes: int = 0
    generation: int = 0
    stated: bool = True  # if not, its regions arrive only after the capture

    @property
    def file(self):
        return f"{super().file}-{self.generation}"

    def row(self, op, block, cause=""):
        if op == "read" and not self.scanned:
            block = block * block // self.blocks
        kind = "LEAF_INDEX" if block % 200 == 199 else "DATA"
        return f"{super().row(op, block)}{cause},{kind},,"

    def event(self, op):
        extent = f"{self.blocks},{self.blocks * (self.disk_size or self.size) // KIB + 1}"
        return f"{op},{self.file},,,,{self.table},{self.family},,,,flush,,{extent}"

    def flush_rows(self):
        for generation in range(1, self.flushes + 1):
            new = replace(self, generation=generation, blocks=min(40, self.blocks))
            yield new.event("create")
            yield from (new.row("written", block, "flush") for block in range(new.blocks))
            yield new.event("open")
            yield from (new.row("read", block) for block in range(new.blocks))


@dataclass(frozen=True)
class Config:
    release: str
    xmx: int
    direct: int
    site: dict
    switches: frozenset  # each that is not at its default, as (table or family, attribute)

    def pasted(self, change):
        """Follows only the lines and steps that an operator would."""
        steps = " ".join(change["steps"])
        release = re.search(r"(?:Install|Restore) HBase (\d+(?:\.\d+)+)", steps)
        switches = set(self.switches)
        for target, attribute, value in switches_in(change["alter"], steps):
            switches.discard((target, attribute))
            if (value == "true") != (attribute in ON_BY_DEFAULT):
                switches.add((target, attribute))
        return Config(
            release[1] if release else self.release,
            SITES["jvm_limit"](change, SITES["XMX"], self.xmx),
            SITES["jvm_limit"](change, SITES["DIRECT_MEMORY"], self.direct),
            SITES["merged_site"](self.site, change),
            frozenset(switches),
        )

    def direct_memory_in_use(self):
        cache = float(self.site[SIZE]) if self.site.get(ENGINE) == "offheap" else 0
        return int((cache + float(self.site.get(DIRECT_MEMSTORE, 0))) * MIB)

    def fits(self, store):
        if ENGINE not in self.site:
            return store.size <= LARGEST_ON_HEAP
        return store.size <= max(map(int, self.site.get(SLOTS, str(LARGEST_SLOT)).split(",")))

    def write_site(self, path):
        path.write_text(SITES["site_xml"](self.site))
        return path


def switches_in(alter, steps):
    for line in alter:
        table, family, rest = re.fullmatch(r"alter '(.+?)', \{NAME => '(.+?)'(.+)\}", line).groups()
        for attribute, value in re.findall(r", (\w+) => '(\w+)'", rest):
            yield f"{table}/{family}", attribute, value
    for target, value in re.findall(r"that scan (.+?), call Scan.setCacheBlocks\((\w+)\)", steps):
        yield target, "SCAN_CACHING", value


@dataclass(frozen=True)
class Server:
    config: Config
    reported_heap: float  # as a share of -Xmx
    stores: list
    has_site_file: bool
    target: float  # the hit ratio that `plan` is asked for

    def heap(self, config):
        return int(config.xmx * self.reported_heap)

    def first_phase(self):
        return self._trace([store for store in self.stores if store.stated])

    def later_phase(self):
        """Reads every family whose blocks today's cache takes, and most of all the idle ones."""
        stores = filter(self.config.fits, self.stores)
        return self._trace([replace(s, listed=0, reads=20 if s.reads else 100) for s in stores])

    def _trace(self, stores):
        today = self.config
        rows = [row for store in stores for row in store.flush_rows()]
        # The agent does not record the heap tuner's keys.
        site = {key: value for key, value in today.site.items() if not key.endswith(".range")}
        jvm = {"heap": self.heap(today), "xmx": today.xmx, "direct": today.direct}
        text = capture(*stores, site=site, release=today.release, rows=rows, **jvm)
        return text.replace(COLUMNS, f"{COLUMNS},type,data_blocks,total_kib")

    def flags_for(self, config, folder):
        """What makes `bcsim run` replay either phase under another configuration."""
        flags = ["--hbase-site", config.write_site(folder / "pasted.xml"), "--allow-absent-tables"]
        flags += ["--hbase", config.release, "--direct-memory", config.direct]
        if config.xmx != self.config.xmx:
            flags += ["--heap", self.heap(config)]
        for target, attribute in sorted(config.switches ^ self.config.switches):
            key = "bcsim.scan.caching" if target == "all tables" else f"table.{target}.{attribute}"
            is_on = ((target, attribute) in config.switches) != (attribute in ON_BY_DEFAULT)
            flags += ["--set", f"{key}={str(is_on).lower()}"]
        return flags

    def offers(self, program, folder):
        """Each change that the three commands print for the first phase, with the command's name.

        Leaves in the folder the files that their commands name.
        """
        (folder / "first.csv").write_text(self.first_phase())
        given = ["first.csv", "--json", "--threads=1"]
        if self.has_site_file:
            given += ["--hbase-site", self.config.write_site(folder / "today.xml").name]
        questions = {"advise": [], "plan": [f"--target={self.target}", "--write-site=plan.xml"]}
        # TinyLFU alone has nothing to tune.
        if ENGINE in self.config.site or POLICY not in self.config.site:
            questions["tune"] = ["--replays=24", "--write-site=tune.xml"]
        for name, flags in questions.items():
            command = [program, name, *given, *flags]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            assert done.returncode in ((0, 1) if name == "plan" else (0,)), (command, done.stderr)
            answer = json.loads(done.stdout)
            found = [(name, change) for change in answer.get("changes", [])]
            found += [("together", answer.get("together")), (name, answer.get("recommended"))]
            yield from (pair for pair in found if pair[1])


def random_site(dice, release, heap):
    """A site that HBase starts with, and the bytes of its largest tier."""
    version = tuple(map(int, release.split(".")))
    has_buckets = dice.random() < 0.65
    size = dice.choice([4, 16, 40] if has_buckets else [16, 48, 96]) * MIB
    share = round(size / heap, 4)
    site = {SHARE: share, MEMSTORE: dice.choice([0.3, 0.4, round(0.79 - share, 2)])}
    sometimes = {COMPRESSED: "true"}
    if version >= (2, 0):
        sometimes[DIRECT_MEMSTORE] = 64
    if version >= (2, 3):
        sometimes[POLICY] = "TinyLFU"
    if version >= (2, 4, 7):
        sometimes["hfile.onheap.block.cache.fixed.size"] = size - MIB
    if version >= (2, 5, 11):
        sometimes["hfile.block.cache.memory.size"] = f"{size // MIB}m"
    if has_buckets:
        size = dice.choice([40, 48, 64]) * MIB
        site |= {ENGINE: dice.choice(["offheap", "file:/ssd/cache"]), SIZE: size // MIB}
        if site[ENGINE] != "offheap" and dice.random() < 0.6:
            site[INDEX_FILE] = "/ssd/index"
        slots = [*sorted(dice.sample([5, 9, 17, 33, 65], 3)), dice.choice([129, 513, 1025])]
        sometimes[SLOTS] = ",".join(str(kib * KIB) for kib in slots)
    site |= {key: value for key, value in sometimes.items() if dice.random() < 0.25}
    if dice.random() < 0.25:
        # The heap tuner may trade all that the two have between them.
        least = share / 2
        site |= {f"{SHARE}.min.range": least, f"{SHARE}.max.range": 0.55}
        site |= {f"{MEMSTORE}.min.range": 0.2, f"{MEMSTORE}.max.range": round(0.79 - least, 2)}
    return {key: str(value) for key, value in site.items()}, size


def random_stores(dice, cache):
    def store(table, share, kib=BLOCK_KIB, **more):
        size = dice.choice(kib) * KIB + dice.randrange(40, 400)
        blocks = max(4, min(2000, int(share * cache / size)))
        return Store(table, blocks, size, disk_size=dice.choice([0, 0, size // 3]), **more)

    stores = [store("users", dice.uniform(0.6, 2), BLOCK_KIB[2:9], reads=5000)]
    sometimes = [
        store("users", 0.3, family="g", reads=800),
        store("shop:orders", dice.uniform(0.1, 0.5), reads=1500),
        store("pinned", dice.uniform(0.2, 3), reads=600, in_memory=True),
        store("logs", 6, BLOCK_KIB[5:10], reads=1200, scanned=True),
        store("events", 0.1, BLOCK_KIB[:8], reads=200, flushes=20),
        Store("hbase:meta", 6, 8300, 100, family="info", in_memory=True),
        store("SYSTEM.CATALOG", 2, BLOCK_KIB[5:10], reads=600, family="0"),
    ]
    stores += [store for store in sometimes if dice.random() < 0.4]
    idle = store("reports", 0.15)
    stores += [replace(idle, listed=dice.choice([0, idle.blocks])), store("archive", 0.5)]
    # No capture can tell of a table that is elsewhere, so its blocks fit the default slots.
    return [*stores, store("arrivals", 0.5, BLOCK_KIB[:-1], stated=False)]


def random_server(seed, release=None):
    dice = random.Random(seed)
    release = release or dice.choice(SITES["RELEASES"])
    xmx = dice.choice([256, 512, 1024]) * MIB
    # The serial collector leaves one survivor space out of the heap that it reports.
    reported_heap = dice.choice([1, 29 / 30])
    site, cache = random_site(dice, release, xmx * reported_heap)
    stores = random_stores(dice, cache)
    switches = {(f"{s.table}/{s.family}", "IN_MEMORY") for s in stores if s.in_memory}
    config = Config(release, xmx, 0, site, frozenset(switches))
    config = replace(config, direct=config.direct_memory_in_use() + dice.choice([48, 2048]) * MIB)
    stores = [store if config.fits(store) else replace(store, listed=0) for store in stores]
    has_site_file = f"{SHARE}.max.range" in site or dice.random() < 0.2
    return Server(config, reported_heap, stores, has_site_file, dice.choice([0.4, 0.55, 0.65]))
