"""bcsim inspect, on traces whose figures can be worked out by hand or from theory."""

import random

import pytest

TRACE = """\
op,file,offset,size,type,tenant,caching
read,f,0,1000,data,orders,1
read,f,0,1000,data,orders,1
read,f,0,1000,data,orders,1
read,f,1,5120,data,orders,1
insert,g,0,5121,index,users,1
read,g,0,5121,index,users,1
read,g,1,600000,bloom,users,0
read,g,1,600000,bloom,users,0
evict,f,0,,,,
read,h,0,66000,data,,1
"""


def keys(numbers):
    return "key\n" + "".join(f"{number}\n" for number in numbers)


def portions(listed):
    return [(part["name"], part["reads"], part["blocks"], part["bytes"]) for part in listed]


def test_figures_by_hand(bcsim):
    found = bcsim.json("inspect", "-", stdin=TRACE.encode())
    trace = found["trace"]
    assert (trace["reads"], trace["blocks"], trace["footprint_bytes"]) == (8, 5, 677241)
    absent = "evict_file restart resident written create open prefetched close"
    assert found["ops"] == {"read": 8, "insert": 1, "evict": 1} | dict.fromkeys(absent.split(), 0)
    assert (found["cold_misses"], found["one_time_blocks"], found["non_caching_reads"]) == (4, 3, 2)
    # The bloom block is read twice, but never offered to the cache.
    assert found["best_hit_ratio"] == 3 / 8
    assert found["skew"] == {"top_1_percent": 3 / 8, "top_10_percent": 3 / 8, "zipf_exponent": None}
    assert portions(found["size_classes"]) == [
        ("5120", 4, 2, 6120),
        ("9216", 1, 1, 5121),
        ("66560", 1, 1, 66000),
        ("larger", 2, 1, 600000),
    ]
    assert found["size_classes"][0]["slot_waste"] == pytest.approx(4120 / 10240)
    assert portions(found["types"]) == [
        ("data", 5, 3, 72120),
        ("index", 1, 1, 5121),
        ("bloom", 2, 1, 600000),
    ]
    assert portions(found["tenants"]) == [
        ("orders", 4, 2, 6120),
        ("users", 3, 2, 605121),
        ("", 1, 1, 66000),
    ]


def test_text_shows_the_figures_and_no_control_characters(bcsim, write):
    text = bcsim("inspect", write(TRACE.replace("users", "us\x1b[2Jers"))).stdout
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "Best hit ratio 37.50% that any cache of any size could reach" in lines
    assert "5 KiB 50.00% 2 5.98 KiB 0.90% 40.23%" in lines
    assert "\x1b" not in text


@pytest.mark.parametrize("exponent", [0, 0.7, 1.1])
def test_skew_recovers_a_zipf_exponent_and_finds_no_scans_in_it(bcsim, write, exponent):
    weights = [rank**-exponent for rank in range(1, 2001)]
    found = bcsim.json(
        "inspect", write(keys(random.Random(0).choices(range(2000), weights, k=200_000)))
    )
    assert found["skew"]["zipf_exponent"] == pytest.approx(exponent, abs=0.06)
    assert found["skew"]["top_10_percent"] == pytest.approx(
        sum(weights[:200]) / sum(weights), abs=0.02
    )
    assert found["scan_share"] < 0.02


def test_scans_are_found_among_other_reads(bcsim, write):
    rng = random.Random(0)
    rows = ["file,offset,type"]
    for step in range(1000):
        rows += [f"up,{step * 65571},data", f"down,{1000 - step},data"]
        rows += [f"gets,{rng.randrange(10**9)},data", f"up,{step // 10 * 655710 + 9},index"]
    assert bcsim.json("inspect", write("\n".join(rows)))["scan_share"] == 0.25


def test_warns_where_the_trace_is_too_short_for_the_cache(bcsim, write):
    done = bcsim("inspect", write(keys(range(100))), "--size", "50%,75%,101blocks")
    assert "3.12 MiB" not in done.stderr
    assert "filling it takes 75.00% of the reads" in done.stderr
    assert "too short to fill 6.31 MiB" in done.stderr


def test_each_size_gets_its_bound_and_filling_time(bcsim, write):
    found = bcsim.json(
        "inspect", write(keys([1, 2, 3, 4] * 5)), "--size", "1blocks,4blocks,5blocks"
    )
    # Each hit holds a block for 4 of the 20 reads.
    assert [(size["best_hit_ratio"], size["reads_to_fill"]) for size in found["sizes"]] == [
        (0.25, 1),
        (0.8, 4),
        (0.8, None),
    ]


def test_an_empty_trace_is_refused(bcsim, write):
    assert "empty" in bcsim.error("inspect", write("key\n"))
