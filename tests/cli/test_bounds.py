"""belady and pfoo-l: by hand, against exhaustive search, against a peer, and over the registry."""

import random

import pytest

COMPRESSED = "hbase.block.data.cachecompressed"
HEADER = "op,file,offset,size,heap_size,disk_size,type,in_memory,caching\n"


def hits(bcsim, trace, policy, size, *arguments):
    return bcsim.run(trace, policy, size, *arguments)["hits"]


def rows(text):
    """'A:5 +B:5 -A ?B:5 !' is a read, an insert, an evict, a non-caching read and a restart."""
    lines = ["op,key,size,caching"]
    for word in text.split():
        op = {"+": "insert", "-": "evict", "!": "restart"}.get(word[0], "read")
        key, _, size = word.lstrip("+-?!").partition(":")
        lines.append(f"{op},{key},{size or 1},{int(word[0] != '?')}")
    return "\n".join(lines) + "\n"


def test_belady_needs_no_preparation_even_from_a_pipe(bcsim):
    result = bcsim.json(
        "run", "-", "--policy", "belady,lru", "--size", "2blocks", stdin=b"key\nA\nB\nC\nA\nB\n"
    )
    assert [run["hits"] for run in result["runs"]] == [1, 0]
    assert result["trace"]["paths"] == ["-"]


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ("A B C -A A B", 1),  # A is next, but will be gone by then
        ("A B C +A A B", 2),  # A is next, but will be inserted anyway
        ("+A +B +C B C A", 2),
        ("A B ! B A C B A", 1),
        ("A B +B:0 C B A", 1),
    ],
)
def test_belady_sees_through_inserts_and_removals(bcsim, write, trace, expected):
    assert hits(bcsim, write(rows(trace)), "belady", "2B") == expected


def most_hits_when_always_inserting(words, capacity):
    best = {frozenset(): 0}
    for word in words:
        key, following = word.lstrip("+-"), {}
        for held, count in best.items():
            if word == "!":
                choices = [frozenset()]
            elif word[0] == "-":
                choices = [held - {key}]
            elif key in held or len(held) < capacity:
                choices = [held | {key}]
            else:
                choices = [held - {victim} | {key} for victim in held]
            for choice in choices:
                following[choice] = max(following.get(choice, 0), count + (word in held))
        best = following
    return max(best.values())


@pytest.mark.parametrize("seed", range(5))
def test_belady_equals_exhaustive_search_for_equal_sizes(bcsim, write, seed):
    rng = random.Random(seed)
    words = [
        "!" if rng.random() < 0.005 else rng.choice([""] * 8 + ["+", "-"]) + rng.choice("ABCDEFGH")
        for _ in range(3000)
    ]
    runs = bcsim.runs(write(rows(" ".join(words))), "belady", "1B,3B,5B")
    assert [run["hits"] for run in runs] == [
        most_hits_when_always_inserting(words, capacity) for capacity in (1, 3, 5)
    ]


def test_belady_is_labelled_and_cannot_be_a_tier(bcsim, write):
    common = ("run", write("key\nA\n"), "--size", "64MiB", "--policy")
    assert "optimal only for blocks of equal size" in bcsim(*common, "belady").stdout
    tier = ("--l1-size", "1MiB", "--set", "bcsim.l2.policy=belady")
    assert "tier" in bcsim.error(*common, "combined", *tier)


@pytest.mark.parametrize(
    ("trace", "size", "expected"),
    [
        # The hits cost 4 x 3, 2 x 3 and 10 x 3; the budget is 6 reads times the capacity.
        ("A:4 B:2 C:10 A:4 B:2 C:10", 1, 1),
        ("A:4 B:2 C:10 A:4 B:2 C:10", 2, 1),
        ("A:4 B:2 C:10 A:4 B:2 C:10", 3, 2),
        ("A:4 B:2 C:10 A:4 B:2 C:10", 7, 2),
        ("A:4 B:2 C:10 A:4 B:2 C:10", 8, 3),
        ("?A ?A A:0 A A", 100, 1),  # nothing is offered to the cache until the fourth read
        ("+A A +B B", 1, 2),
        ("A:1 A:50 A:50", 1, 2),  # a resident block keeps its size
    ],
)
def test_pfoo_by_hand(bcsim, write, trace, size, expected):
    assert hits(bcsim, write(rows(trace)), "pfoo-l", f"{size}B") == expected


def test_pfoo_is_marked_and_has_no_figures_that_it_cannot_know(bcsim, write):
    common = ("run", write(rows("A B A")), "--policy", "pfoo-l,lru", "--size", "2B")
    bound = bcsim.json(*common)["runs"][0]
    assert bound["bound"] is True
    assert not {"space", "fairness", "windows"} & set(bound)
    assert "<= 33.33%" in bcsim(*common, "--details").stdout
    assert "pfoo-l" not in bcsim(*common, "--csv", "--rows", "groups").stdout
    assert "without --timed" in bcsim.error(*common, "--timed", "--rate", "1")


def awkward_trace(rng):
    """Every operation, with sizes that change and heap and disk sizes below the size."""
    kind = rng.choice(["plain", "small on heap", "small on disk", "changing"])
    lines = [HEADER]
    for _ in range(6000):
        block = int(rng.choice([30, 400, 1500]) * rng.random())
        size = random.Random(block).choice([4000, 65000, 130000, 500000])
        if kind == "changing":
            size = rng.choice([0, size // 20, size, size])
        heap = size // 8 if kind == "small on heap" else size
        disk = size // 8 if kind == "small on disk" else size
        op = rng.choices(
            ["read", "insert", "evict", "evict_file", "restart"], [5000, 600, 100, 5, 1]
        )[0]
        block_type = "index" if block % 5 == 0 else "data"
        flags = f"{int(block % 11 == 0)},{int(rng.random() < 0.8)}"
        lines.append(f"{op},f{block % 7},{block},{size},{heap},{disk},{block_type},{flags}\n")
    return "".join(lines)


@pytest.mark.parametrize("settings", [{}, {COMPRESSED: "true"}])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.many_replays
def test_no_policy_beats_the_bound(bcsim, write, seed, settings):
    trace = write(awkward_trace(random.Random(seed)))
    policies = [
        policy
        for policy in bcsim.json("policies")["policies"]
        if set(settings) <= {setting["key"] for setting in policy["settings"]}
    ]
    for tiers, extra in [(1, ()), (2, ("--l1-size", "24MiB"))]:
        names = [policy["name"] for policy in policies if policy["tiers"] == tiers]
        runs = bcsim.runs(
            trace,
            ",".join(["pfoo-l", *names]),
            "30MiB,60MiB,1GiB",
            *extra,
            *("--warmup", seed % 2 * 4000),
            settings=settings,
        )
        bounds = {run["capacity_bytes"]: run for run in runs[:3]}
        assert len(runs) == 3 * (1 + len(names))
        for run in runs:
            bound = bounds[run["capacity_bytes"]]
            assert run["reads"] == bound["reads"]
            assert run["hits"] <= bound["hits"] <= run["reads"] - run["cold_misses"], run["policy"]


@pytest.mark.parametrize(
    ("sizes", "policy", "extra"),
    [
        ("1000000,100000,1000000", "lru-block", ()),
        ("1000000,1000000,100000", "lru-block", ("--set", f"{COMPRESSED}=true")),
        ("100000,100000,100000", "inclusive", ("--l1-size", "8MiB", "--hbase", "1.2")),
    ],
)
def test_the_bound_allows_for_caches_that_hold_more_than_their_size(
    bcsim, write, sizes, policy, extra
):
    loop = "".join(f"{key},index,{sizes}\n" for key in range(20)) * 10
    if "--set" in extra:
        loop = loop.replace("index", "data")
    size = "1MiB" if "--l1-size" in extra else "4MiB"
    trace = write("key,type,size,heap_size,disk_size\n" + loop)
    runs = bcsim.runs(trace, f"{policy},pfoo-l", size, *extra)
    assert [run["hits"] for run in runs] == [180, 180]
