"""Random hbase-site.xml files, and the advice that bcsim gives on them, merged in."""

import json
import random
import re
import subprocess
from pathlib import Path

RELEASES = ("1.2.6", "1.7.2", "2.2.7", "2.4.18", "2.5.11", "2.5.15", "2.6.4", "2.6.6", "3.0")
HEAPS = ("256m", "1g", "4g", "31g")
XMX, DIRECT_MEMORY = "-Xmx", "-XX:MaxDirectMemorySize="


def site_xml(properties):
    elements = (
        f"<property><name>{key}</name><value>{value}</value></property>\n"
        for key, value in properties.items()
    )
    return f"<configuration>\n{''.join(elements)}</configuration>\n"


def merged_site(site, advice):
    kept = {key: value for key, value in site.items() if key not in advice["remove"]}
    return kept | advice["properties"]


def jvm_limit(advice, option, today):
    """The bytes that the advice gives to an option such as XMX, or else today's."""
    found = re.search(rf"{option}(\d+)([mg]?)(?!\S)", advice["jvm_options"] or "")
    return int(found[1]) * {"": 1, "m": 2**20, "g": 2**30}[found[2]] if found else today


def random_site(dice, release):
    memstore = dice.choice([0.2, 0.4, 0.55, 0.7])
    site = {
        "hbase.regionserver.global.memstore.size": memstore,
        "hfile.block.cache.size": round(dice.choice([0.1, 0.5, 1]) * (0.79 - memstore), 3),
    }
    sometimes = {
        "hfile.onheap.block.cache.fixed.size": 2**24,
        "hfile.block.cache.memory.size": "16m",
        "hfile.block.cache.policy": dice.choice(["LRU", "TinyLFU"]),
        "hbase.lru.blockcache.min.factor": 0.9,
        "hbase.regionserver.offheap.global.memstore.size": 2048,
    }
    if dice.random() < 0.6:
        site["hbase.bucketcache.ioengine"] = dice.choice(["offheap", "file:/cache/bucket"])
        site["hbase.bucketcache.size"] = dice.choice([48, 100])
        sometimes["hbase.bucketcache.bucket.sizes"] = "9216,17408,66560,132096"
        if release < "2":
            sometimes["hbase.bucketcache.combinedcache.enabled"] = "false"
    return site | {key: value for key, value in sometimes.items() if dice.random() < 0.3}


def advise_on_random_site(program, trace, seed, folder, release=None):
    """Returns the recommendation, and the user's file with it merged in."""
    dice = random.Random(seed)
    release = release or dice.choice(RELEASES)
    site = random_site(dice, release)
    given, merged = Path(folder, f"{seed}.xml"), Path(folder, f"{seed}-merged.xml")
    given.write_text(site_xml(site))
    question = dice.choice(
        [
            "tune --replays 6",
            "plan --target 0.5",
            "plan --target 0.55 --policy lru-block",
            "plan --target 0.5 --policy combined --l1-size 8m",
        ]
    )
    if site.get("hfile.block.cache.policy") == "TinyLFU" and question.startswith("tune"):
        question = "plan --target 0.5"
    flags = ["--hbase-site", given, "--heap", dice.choice(HEAPS), "--hbase", release, "--json"]
    done = subprocess.run(
        [program, *question.split(), trace, *flags], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    advice = json.loads(done.stdout)["recommended"]
    merged.write_text(site_xml(merged_site(site, advice)))
    return advice, merged


def write_trace(path):
    """Skewed reads of 700 data blocks and a few index blocks."""
    dice = random.Random(0)
    rows = ["key,size,type"]
    for _ in range(1200):
        key = int(700 * dice.random() ** 2)
        rows += [f"{1000 + key // 100},4000,LEAF_INDEX", f"{key},{(8300, 65700)[key % 2]},DATA"]
    Path(path).write_text("\n".join(rows))
    return path
