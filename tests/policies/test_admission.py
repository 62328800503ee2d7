"""Admission: each rule by hand, and in front of every policy and tier."""

import random

import pytest
from conformance import POLICIES, check_run, random_trace

RULES = {
    "second-read": {},
    "frequency": {"bcsim.admission.frequency.window": 2},
    "size": {"bcsim.admission.size.max": 66_500},
    "probability": {},
    "adaptsize": {"bcsim.admission.adaptsize.interval": 1000},
}
every_rule = pytest.mark.parametrize("rule", RULES)


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    path = tmp_path_factory.mktemp("admission") / "random.csv"
    path.write_text(random_trace(5))
    return path


@every_rule
@pytest.mark.parametrize("flags", [[], ["--timed"]], ids=str)
def test_the_books_balance_and_nothing_beats_the_bound(bcsim, trace, rule, flags):
    (bound,) = bcsim.runs(trace, "pfoo-l", "32MiB")
    settings = RULES[rule] | {"bcsim.admission": rule}
    for count, sizes in [(1, ["32MiB"]), (2, ["30MiB", "--l1-size", "2MiB"])]:
        names = [name for name in POLICIES if POLICIES[name]["tiers"] == count]
        runs = bcsim.runs(trace, ",".join(names), *sizes, *flags, settings=settings)
        assert [run["policy"] for run in runs] == names
        for run in runs:
            check_run(run)
            assert run["refused"]["not_admitted"] > 0, run["policy"]
            assert 0 < run["hits"] <= bound["hits"], run["policy"]


@every_rule
@pytest.mark.parametrize(("tier", "other"), [("l1", "l2"), ("l2", "l1")])
def test_a_tiers_rule_leaves_the_other_tier_alone(bcsim, trace, rule, tier, other):
    command = (trace, "combined", "30MiB", "--l1-size", "2MiB")
    plain = bcsim.run(*command)
    run = bcsim.run(*command, settings=RULES[rule] | {f"bcsim.{tier}.admission": rule})
    check_run(run)
    assert run[tier]["refused"]["not_admitted"] > 0
    assert (run[other]["hits"], run[other]["blocks"]) == (
        plain[other]["hits"],
        plain[other]["blocks"],
    )


@pytest.mark.parametrize("flags", [[], ["--timed"]], ids=str)
def test_a_rule_that_admits_all_changes_nothing(bcsim, trace, flags):
    command = (trace, ",".join(POLICIES), "32MiB", "--l1-size", "2MiB", *flags)
    open_door = {"bcsim.admission": "probability", "bcsim.admission.probability": 1}
    for plain, run in zip(
        bcsim.runs(*command), bcsim.runs(*command, settings=open_door), strict=True
    ):
        assert not any("admission" in key for key in plain["settings"])
        assert run | {"settings": None} == plain | {"settings": None}


def test_belady_keeps_its_place_when_an_insert_is_turned_away(bcsim, write):
    # A is needed after B, so C evicts A. Had A's insert not been passed, A would seem due first.
    rows = ["insert,A,99", "read,A,10", "read,B,10", "read,C,10", "read,B,10", "read,A,10"]
    settings = {"bcsim.admission": "size", "bcsim.admission.size.max": 10}
    trace = write("\n".join(["op,key,size", *rows]))
    run = bcsim.run(trace, "belady", "20B", "--window", 1, settings=settings)
    assert [window["hits"] for window in run["windows"]] == [0, 0, 0, 1, 0]


def test_a_listed_block_is_past_the_door(bcsim, write):
    trace = write("op,key\nresident,A\nread,A\nread,B\nread,B\nread,B\n")
    run = bcsim.run(trace, "lru", "2blocks", settings={"bcsim.admission": "second-read"})
    assert (run["hits"], run["blocks"]["at_start"], run["blocks"]["inserted"]) == (2, 1, 1)


def test_probability_admits_that_share(bcsim, write):
    trace = write("key\n" + "\n".join(map(str, range(10_000))))
    settings = {"bcsim.admission": "probability", "bcsim.admission.probability": 0.2}
    # Four standard deviations of the binomial.
    assert (
        abs(bcsim.run(trace, "lru", "1GiB", settings=settings)["blocks"]["inserted"] - 2000) < 160
    )


def test_adaptsize_learns_to_keep_out_a_block_that_flushes_the_rest(bcsim, write):
    # 100 small blocks fill half the cache. A large one, never read again, would evict most of them.
    dice = random.Random(1)
    rows = [
        f"large{read},190000" if read % 20 == 0 else f"{dice.randrange(100)},1000"
        for read in range(20_000)
    ]
    command = (write("\n".join(["key,size", *rows])), "lru", "200000B", "--warmup", 5000)
    settings = RULES["adaptsize"] | {"bcsim.admission": "adaptsize"}
    assert bcsim.run(*command)["hit_ratio"] < 0.3
    assert bcsim.run(*command, settings=settings)["hit_ratio"] > 0.94  # of 0.95 at most


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("bcsim.admission=bloom", "second-read"),
        ("bcsim.admission.probability=0.1", "no chosen policy has the setting"),
        ("bcsim.l2.admission=size", "no chosen policy has the setting"),
    ],
)
def test_a_setting_that_would_do_nothing_is_refused(bcsim, trace, setting, message):
    assert message in bcsim.error("run", trace, "--policy", "lru", "--size", "1m", "--set", setting)
