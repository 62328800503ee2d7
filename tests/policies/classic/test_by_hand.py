"""Small cases worked on paper. A letter is a read of that block: small if it must hit."""

import pytest

CASES = {
    "fifo: a hit saves nothing": (3, "ABCaDAB", {}),
    "clock: a hit buys one round": (3, "ABCaDaBCaDB", {}),
    # The hand passes A once, then takes B, C, D and E without coming back to it.
    "sieve: survivors keep their place": (3, "ABCaDEFGafgHFGa", {}),
    "sieve: the hand wraps on evicting the newest block": (3, "ABCabDEdbA", {}),
    # E moves A (two hits) to the main queue and evicts B (one), which returns from the ghosts.
    "s3fifo: two hits or a ghost lead to the main queue": (4, "ABCDaabEBFGHIJabC", {}),
    "s3fifo: one hit is enough if so set": (
        4,
        "ABCDbEFGHIbA",
        {"bcsim.s3fifo.promotion.hits": 1},
    ),
    # B's return raises T1's target to 1, so A leaves and not C. A's return lowers it again.
    "arc: ghosts move the target": (2, "AaBCBcAcB", {}),
    # C and D, with one use each, take turns. Then B and C have two, and B's is the older.
    "lfu: fewest uses, then least recent": (3, "AaaBbCDCcDacB", {}),
    # A ranks 3. B goes at 1 and C at 2, so D ranks 3 too, and A is the older.
    "gdsf: the rising floor overtakes an idle block": (2, "AaaBCDEA", {}),
    "gdsf: but not at once": (2, "AaaBCDa", {}),
    # Two blocks are protected. F's promotion sends A back to probation, behind E.
    "slru: protected blocks outlast a scan": (
        4,
        "AaBbCDEFfGHbfA",
        {"bcsim.slru.protected.share": 0.5},
    ),
    # With one block to a step, B and C push each other out while A sits above them.
    "slru: steps": (
        3,
        "AaaBbCcDaB",
        {"bcsim.slru.protected.share": 0.7, "bcsim.slru.protected.segments": 2},
    ),
    # A's hits on trial do not save it, but its ghost does. When C returns, its ghost has gone.
    "2q: only a ghost leads to the main list": (4, "ABCDaaEAFGHCIJKaC", {}),
    # A and B are hot. C returns while in the stack, turns hot, and cools A, which E evicts.
    "lirs: a short reuse distance displaces the oldest hot block": (3, "ABCDCEbcA", {}),
    "lirs: a loop longer than the cache keeps its hot blocks": (3, "ABCDabCDabCD", {}),
    "lhd: is lru until it has learnt": (3, "ABCaDacB", {}),
    "lfuda: the rising floor overtakes an idle block": (2, "AaaBCDEA", {}),
    # A's last hit ranks it 4, three uses above the floor of 1. C goes at 2, and D at 3.
    "lfuda: a hit builds on the floor": (2, "AaBCaDEa", {}),
    # C's history outlives it, so it returns with two uses. D then evicts A, whose two are oldest.
    "lru-k: the oldest second-latest use goes": (3, "AaBbCDCDbcA", {}),
    "lru-k: a block used once goes first": (3, "ABbaCDbaC", {}),
    # B's two uses are now one burst, and C is too new to be evicted.
    "lru-k: correlated uses count once": (3, "ABbaCDcaB", {"bcsim.lru-k.correlated.period": 1}),
    "mq: a ghost keeps its count": (3, "ABCDAEFGa", {}),
    "mq: a block in a higher queue outlasts a scan": (3, "AaBCDEFa", {}),
    # After C, A has been idle for too long and joins the lowest queue behind it.
    "mq: but sinks when idle": (3, "AaBCDEFA", {"bcsim.mq.lifetime": 2}),
    # C returns in its test period. It turns hot, and the cold share grows so that A and B cool.
    "clock-pro: a passed test enlarges the cold share": (3, "ABCDCEFcB", {}),
    "clock-pro: the hot hand spares a referenced block": (3, "ABaCDCEaB", {}),
    # The seed's first draws are 0.57 and 0.75. So LFU evicts B, and regrets it at once.
    "lecar: a regret hands over to the other rule": (
        2,
        "AaBCBcA",
        {"bcsim.lecar.learning.rate": 100},
    ),
    "lecar: but not without learning": (2, "AaBCBaC", {"bcsim.lecar.learning.rate": 0}),
    # When C comes, A has 3 uses in 4 steps and B has 1 in 1. In the next case, 6 in 7 and 1 in 2.
    "hyperbolic: a new block starts at the top": (2, "AaaBCbA", {}),
    "hyperbolic: and falls fast": (2, "AaaaaBaCaB", {}),
    "lru: admitted on the second read": (2, "AAaBCDaBb", {"bcsim.admission": "second-read"}),
    # Counts are halved after every fourth read: B's two fall to one, so it needs two more.
    "lru: admitted by frequency": (
        2,
        "AAAaCDBBBBb",
        {"bcsim.admission": "frequency", "bcsim.admission.frequency.window": 2},
    ),
    "random: with one block there is no choice": (1, "AaBbA", {}),
}


@pytest.fixture
def outcomes(bcsim, write):
    """Replays letters, and returns them in the notation of the cases."""

    def replay(policy, blocks, letters, settings):
        trace = write("key\n" + "\n".join(letters.upper()))
        run = bcsim.run(trace, policy, f"{blocks}blocks", "--window", 1, settings=settings)
        pairs = zip(letters, run["windows"], strict=True)
        return "".join(key.lower() if window["hits"] else key.upper() for key, window in pairs)

    return replay


@pytest.mark.parametrize("name", CASES)
def test_case(outcomes, name):
    blocks, letters, settings = CASES[name]
    assert outcomes(name.split(":")[0], blocks, letters, settings) == letters


@pytest.mark.parametrize("policy", ["gdsf", "lhd"])
def test_a_large_block_goes_before_an_older_small_one(bcsim, write, policy):
    trace = write("key,size\nsmall,10\nlarge,80\nnew,20\nsmall,10\n")
    run = bcsim.run(trace, policy, "100B")
    assert (run["hits"], run["evicted_blocks"], run["used_bytes"]) == (1, 1, 30)


@pytest.mark.parametrize("policy", ["lfu", "gdsf"])
def test_a_removed_block_returns_without_its_rank(bcsim, write, policy):
    rows = ["A,read"] * 5 + ["B,read", "B,read", "A,evict", "A,read", "C,read", "B,read"]
    assert bcsim.run(write("\n".join(["key,op", *rows])), policy, "2blocks")["hits"] == 4 + 1 + 1
