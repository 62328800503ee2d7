"""`bcsim verify`: a change of cache is told from a change of load."""

import gzip
import json
from dataclasses import replace

import pytest
from captures import INDEX_FILE, SHARE, SIZE, SLOTS, Family, bucket_cache, capture, change_of

pytestmark = pytest.mark.many_replays

SMALL, LARGE = {SHARE: 0.03}, {SHARE: 0.06}
COMPRESSED = "hbase.block.data.cachecompressed"
# The large cache holds about 950 blocks.
USERS = Family("users", 1500, reads=40_000, listed=450)
HOT, COLD = Family("hot", 900, reads=9000, listed=900), Family("cold", 10**6, reads=6000)


@pytest.fixture
def verify(bcsim, write):
    """Takes the text of one capture for each side, or a dict of them by server."""

    def paths(side, captures):
        named = captures if isinstance(captures, dict) else {"rs1": captures}
        return [write(text, f"{side}-{name}.csv") for name, text in named.items()]

    def compare(before, after, *flags, code=0):
        sides = "--before", *paths("before", before), "--after", *paths("after", after)
        result = bcsim.json("verify", *sides, *flags, code=code)
        result["text"] = " ".join(bcsim("verify", *sides, *flags, code=code).stdout.split())
        return result

    return compare


@pytest.fixture
def advice_for(bcsim, write):
    def ask(trace):
        advice = bcsim.json("advise", write(trace, "advised.csv"))
        return advice, f"--advice={write(json.dumps(advice), 'advice.json')}"

    return ask


def test_a_larger_cache_is_better_though_the_grown_tables_miss_more(verify):
    grown = replace(USERS, blocks=4000, listed=900, reads=60_000)
    result = verify(capture(USERS, site=SMALL), capture(grown, site=LARGE))
    assert (
        result["counted_after"]["storage_reads"] > 1.5 * result["counted_before"]["storage_reads"]
    )
    assert (result["verdict"], result["compared"], result["undo"]) == ("better", "later_load", None)
    # Uniform reads hit as often as the cache holds their block: 475 or 950 of 4,000.
    assert result["storage_reads_saved"] == pytest.approx(1 - 3050 / 3525, abs=0.01)
    assert (
        result["saving_range"]["low"]
        <= result["storage_reads_saved"]
        <= result["saving_range"]["high"]
    )
    assert [table["name"] for table in result["tables"]] == ["users"]


def test_another_load_on_the_same_set_up_is_the_same(verify):
    result = verify(capture(USERS, site=LARGE), capture(replace(USERS, blocks=9000), site=LARGE))
    assert (result["verdict"], result["storage_reads_saved"]) == ("same", 0)


def test_a_change_that_hardly_acts_is_the_same(verify):
    full = replace(USERS, listed=930)
    assert (
        verify(capture(full, site=LARGE), capture(full, site={SHARE: 0.0601}))["verdict"] == "same"
    )


def test_slots_that_are_too_small_are_worse_and_get_their_undo(verify):
    # A real table went from no misses to one for each get.
    table = Family("live", 300, reads=4000)
    site = bucket_cache(64, "file:/ssd/cache") | {INDEX_FILE: "/ssd/index"}
    before = capture(replace(table, listed=300), site=site, release="2.4.17")
    after = capture(table, site=site | {SLOTS: "9216,17408"}, release="2.4.17")
    result = verify(before, after, code=1)
    assert (result["verdict"], result["storage_reads_after"]) == ("worse", 4000)
    assert result["counted_before"]["storage_reads"] == 0
    assert result["undo"]["remove"] == [SLOTS]
    assert "Delete the file /ssd/index" in result["text"]


def test_a_short_capture_cannot_tell_what_the_old_cache_held(verify):
    # The old cache may have held every block that is read, or none of the unlisted.
    few = Family("users", 10**5, reads=300, listed=450)
    result = verify(capture(few, site={SHARE: 0.3}), capture(few, site=SMALL))
    assert result["verdict"] == "unknown"
    assert "capture for" in result["text"]


def test_each_server_has_its_own_old_set_up(verify):
    old = {"rs1": SMALL, "rs2": {SHARE: 0.09}, "rs3": LARGE}
    before = {name: capture(USERS, site=site, seed=int(name[2])) for name, site in old.items()}
    after = {
        name: capture(replace(USERS, listed=900), site=LARGE, seed=int(name[2]))
        for name in reversed(old)
    }
    before["rs4"] = capture(USERS, site=SMALL, seed=4)
    after["rs4"] = capture(replace(USERS, listed=900, reads=90_000), site=LARGE, seed=4)
    result = verify(before, after)
    assert [server["verdict"] for server in result["servers"]] == [
        "better",
        "worse",
        "same",
        "better",
    ]
    assert "It is for the worse on after-rs2" in result["text"]


def test_servers_that_cannot_be_paired_are_refused(bcsim, write):
    before = write(capture(HOT, site=SMALL), "a.csv"), write(capture(HOT, site=LARGE), "b.csv")
    after = write(capture(HOT, site=LARGE), "c.csv")
    assert "c has no namesake" in bcsim.error("verify", "--before", *before, "--after", after)
    plain = write("key\na\n")
    assert "which cache" in bcsim.error("verify", "--before", plain, "--after", after)


def test_a_family_that_no_longer_caches_is_judged_on_the_earlier_load(verify):
    unseen = replace(COLD, reads=0, attributes="BLOCKCACHE=false")
    result = verify(capture(HOT, COLD, site=LARGE), capture(HOT, unseen, site=LARGE))
    assert (result["verdict"], result["compared"]) == ("better", "earlier_load")
    assert "cold/f no longer caches" in result["text"]
    # Only the 6,000 reads of `cold` are left, and not the none that the later capture shows.
    assert result["storage_reads_after"] == pytest.approx(6000, rel=0.01)

    grown = capture(replace(HOT, blocks=5000), unseen, site=LARGE)
    assert verify(capture(HOT, COLD, site=LARGE), grown)["verdict"] == "unknown"


def test_scans_that_no_longer_cache_are_found_in_the_rows(verify):
    scans = replace(COLD, scanned=True)
    result = verify(
        capture(HOT, scans, site=LARGE), capture(HOT, replace(scans, caching=False), site=LARGE)
    )
    assert (result["verdict"], result["compared"]) == ("better", "earlier_load")


@pytest.mark.parametrize(
    ("after", "named"),
    [
        (capture(replace(USERS, size=8300, blocks=3000), site=SMALL), "BLOCKSIZE of users/f"),
        (capture(USERS, site=LARGE | {"hbase.regionserver.global.memstore.size": 0.2}), "MemStore"),
        (capture(replace(USERS, attributes=f"{COMPRESSED}=true"), site=SMALL), "its own value"),
    ],
    ids=["block size", "MemStore", "a family's own compression"],
)
def test_a_change_that_no_replay_can_undo_has_no_verdict(verify, after, named):
    result = verify(capture(USERS, site=SMALL), after)
    assert result["verdict"] == "unknown"
    assert named in result["not_replayed"][0]


WASTEFUL = Family("users", blocks=2400, size=18_500, reads=40_000)


def test_a_promise_is_held_against_the_later_load(verify, advice_for):
    before = capture(WASTEFUL, site=bucket_cache(64))
    advice, flag = advice_for(before)
    site = bucket_cache(64) | change_of(advice, SLOTS)["properties"]
    kept = verify(before, capture(WASTEFUL, site=site, seed=2), flag)["advice"]
    assert (kept["kept"], kept["promise"]["status"]) == (True, "taken")
    assert kept["promise"]["saving_range"] == change_of(advice, SLOTS)["saving_range"]

    # Among a million blocks, no slots make a difference.
    broken = verify(before, capture(replace(WASTEFUL, blocks=10**6), site=site), flag)
    assert broken["advice"]["kept"] is False


def test_steps_that_are_missing_are_named_with_their_servers(verify, advice_for):
    wide = Family("wide", 1500, reads=20_000)
    old = {"site": bucket_cache(64), "direct": 128 * 2**20}
    _, flag = advice_for(capture(wide, **old))
    doubled = {"site": bucket_cache(128), "direct": 2**30}
    before = {f"rs{n}": capture(wide, seed=n, **old) for n in (1, 2)}
    after = {"rs1": capture(wide, **doubled), "rs2": capture(wide, seed=2, **old)}
    promise = verify(before, after, flag)["advice"]["promise"]
    assert (promise["title"], promise["status"]) == ("Double the cache", "partly")
    assert promise["missing_steps"][0] == {
        "step": f"set {SIZE} to 128",
        "undone": False,
        "servers": ["after-rs2"],
    }

    undone = verify(capture(wide, **doubled), capture(wide, **old), flag, code=1)
    assert f"This step has been undone: set {SIZE} to 128" in undone["text"]


def test_an_attribute_that_the_server_ignores_has_been_undone(verify, advice_for):
    before = capture(HOT, COLD, site=LARGE)
    _, flag = advice_for(before)
    # After update_config the descriptor still says false, but the gets cache again.
    result = verify(
        before, capture(HOT, replace(COLD, attributes="BLOCKCACHE=false"), site=LARGE), flag
    )
    assert result["verdict"] == "same"
    (step,) = result["advice"]["promise"]["missing_steps"]
    assert step["undone"]
    assert "update_config" in step["step"]


def test_advice_of_an_earlier_release_can_be_held(bcsim, write):
    stored = gzip.decompress(
        (bcsim.root / "tests/released/13f0d95/printed/advise.json.gz").read_bytes()
    )
    trace = bcsim.root / "traces/samples/warm-server.bcap.zst"
    flags = "--before", trace, "--after", trace, "--advice", write(stored, "advice.json")
    changes = bcsim.json("verify", *flags)["advice"]["changes"]
    first = json.loads(stored)["changes"][0]
    assert (changes[0]["title"], changes[0]["status"]) == (first["title"], "not_taken")
    assert changes[0]["saving_range"]["low"] == first["storage_reads_saved"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"schema": 1, "runs": []}', "is not a result of advise"),
        ('{"schema": 1, "changes": []}', "advises no change"),
        ('{"schema": 1, "changes": [{"remove": 3}]}', "change 1: remove"),
        ('{"schema": 1, "changes": [{"set": ["table.t.COLOUR=1"]}]}', "COLOUR"),
    ],
)
def test_bad_advice_is_refused_with_its_place(bcsim, write, content, cause):
    trace = write(capture(HOT, site=LARGE))
    flags = "--before", trace, "--after", trace, "--advice", write(content, "advice.json")
    assert cause in bcsim.error("verify", *flags)


def test_a_new_server_with_a_set_up_of_its_own_gets_no_verdict_and_no_undo(verify):
    old = {f"rs{n}": capture(USERS, site=LARGE, seed=n) for n in (1, 2)}
    result = verify(old, old | {"rs3": capture(USERS, site=SMALL, heap=2**29)})
    assert (result["verdict"], result["undo"]) == ("same", None)
    assert result["servers"][2]["verdict"] == "unknown"
    assert "No earlier capture is of after-rs3" in result["text"]
    assert "this pairs before-rs1 with after-rs1" in result["text"]


def test_a_server_without_a_later_capture_is_named(verify):
    old = {f"rs{n}": capture(USERS, site=SMALL, seed=n) for n in (1, 2, 3)}
    new = {f"rs{n}": capture(USERS, site=LARGE, seed=n) for n in (1, 2)}
    assert "No later capture is of before-rs3" in verify(old, new)["text"]


def test_a_cache_that_is_still_filling_breaks_no_promise(verify, advice_for):
    wide = Family("wide", 1500, reads=20_000, listed=900)
    _, flag = advice_for(capture(wide, site=LARGE))
    cold = replace(wide, listed=1, reads=1500)
    result = verify(capture(wide, site=LARGE), capture(cold, site={SHARE: 0.12}), flag)
    assert (result["verdict"], result["advice"]["kept"]) == ("unknown", None)
    assert "was still filling" in result["text"]


def test_a_later_load_that_cannot_show_a_change_is_not_the_same(verify):
    small = Family("small", 100, reads=5000, listed=100)
    night = Family("night", 800, reads=5000, listed=800)
    before = capture(small, night, site=LARGE)
    quiet = verify(before, capture(small, replace(night, reads=0, listed=350), site=SMALL))
    assert quiet["verdict"] == "unknown"
    assert "hardly a read of night" in quiet["text"]
    few = capture(replace(small, reads=2), replace(night, reads=2, listed=350), site=SMALL)
    assert verify(before, few)["verdict"] == "unknown"


def test_slots_that_leave_out_an_unread_family_are_a_risk_of_a_better_change(verify):
    small, night = Family("small", 9000, size=8300, reads=60_000), Family("night", 10, reads=0)
    before = capture(small, night, site=bucket_cache(64))
    result = verify(before, capture(small, night, site=bucket_cache(64) | {SLOTS: "8448"}))
    assert result["verdict"] == "better"
    assert "The new set-up has a risk" in result["text"]


def test_an_undo_keeps_a_release_that_did_no_harm(verify):
    before = capture(HOT, site=LARGE, release="2.4.17")
    result = verify(before, capture(replace(HOT, listed=450), site=SMALL), code=1)
    assert list(result["undo"]["properties"]) == [SHARE]
    assert "2.4.17" not in " ".join(result["undo"]["steps"])


def test_captures_in_the_wrong_order_earn_a_caution(bcsim):
    before, after = (
        bcsim.root / f"traces/samples/cluster/{side}/rs2.bcap.zst" for side in ("before", "after")
    )
    assert "are older" in bcsim("verify", "--before", after, "--after", before, code=1).stdout
    assert "are older" not in bcsim("verify", "--before", before, "--after", after).stdout


def test_advice_for_other_servers_is_refused(bcsim, write, advice_for):
    _, flag = advice_for(capture(HOT, COLD, site=LARGE))
    trace = write(capture(HOT, site=LARGE, heap=2**32))
    assert "1 GiB of heap" in bcsim.error("verify", "--before", trace, "--after", trace, flag)


def test_steps_for_a_bucket_cache_that_is_gone_were_never_taken(verify, advice_for):
    before = capture(WASTEFUL, site=bucket_cache(64))
    advice, flag = advice_for(before)
    found = verify(before, capture(WASTEFUL, site={"hfile.block.cache.size": 0.2}), flag)
    for title in (change_of(advice, SLOTS)["title"], "Double the cache"):
        assert f'"{title}" was not taken' in found["text"]
