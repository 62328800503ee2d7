"""The tiers of `combined` replay their own reads apart, which must change no figure."""

import random

import pytest

# A rule that admits every block makes the tiers see all reads in their order.
TOGETHER = {"bcsim.admission": "size", "bcsim.admission.size.max": "1GiB"}
SLOTS = {"hbase.bucketcache.bucket.sizes": "4096,8192"}


def trace(seed, retyped_share):
    dice = random.Random(seed)
    lines = ["op,key,size,type,tenant,caching,observed"]
    for number in range(20_000):
        key = int(900 * dice.random() ** 2)
        is_index = (key % 3 == 0) != (number > 9000 and dice.random() < retyped_share)
        (op,) = dice.choices(["read", "insert", "evict"], [200, 2, 1])
        observed = dice.randrange(2) if op == "read" and number > 15_000 else ""
        kind = f"{3000 + key * 5},{'LEAF_INDEX' if is_index else 'DATA'},t{key % 5}"
        lines.append(f"{op},{key},{kind},{int(op != 'read' or dice.random() > 0.1)},{observed}")
    return "\n".join(lines) + "\n"


def figures(bcsim, path, *flags, settings):
    run = bcsim.run(path, "combined", "1MiB", "--l1-size=600KiB", *flags, settings=settings)
    return {
        name: value for name, value in run.items() if name not in ("settings", "warm_hit_ratio")
    }


@pytest.mark.parametrize("retyped_share", [0, 0.001, 0.2])
@pytest.mark.parametrize("release", ["2.0.6", "2.6.6"])
def test_all_figures_are_those_of_one_loop(bcsim, write, release, retyped_share):
    asked = write(trace(1, retyped_share)), f"--hbase={release}", "--warmup=1000"
    apart = figures(bcsim, *asked, settings=SLOTS)
    assert all(apart[tier]["blocks"]["evicted"] > 0 for tier in ("l1", "l2"))
    assert apart == figures(bcsim, *asked, settings=SLOTS | TOGETHER)


def test_plain_reads_go_to_the_second_tier(bcsim, write):
    dice = random.Random(1)
    path = write("key,size\n" + "".join(f"{dice.randrange(400)},4000\n" for _ in range(30_000)))
    apart = figures(bcsim, path, settings=SLOTS)
    assert [apart[tier]["hits"] for tier in ("l1", "l2")] == [0, apart["hits"]]
    assert apart == figures(bcsim, path, settings=SLOTS | TOGETHER)
