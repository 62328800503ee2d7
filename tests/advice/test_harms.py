"""Advice that once harmed a real server."""

import re

import pytest
from captures import INDEX_FILE, MIB, SIZE, SLOTS, Family, bucket_cache, capture, change_of

pytestmark = pytest.mark.many_replays

# Each of these blocks wastes nearly half of its default slot.
WASTEFUL = Family("users", blocks=2400, size=18_500, reads=20_000)


def test_a_larger_cache_off_the_heap_comes_with_its_direct_memory(bcsim, write):
    # A real server died at start with 160 MiB of BucketCache in 128 MiB of direct memory.
    users = Family("users", blocks=1500, reads=15_000)
    trace = capture(users, site=bucket_cache(64, share=0.1), release="2.4.17", direct=128 * MIB)
    changes = bcsim.json("advise", write(trace))["changes"]
    larger = [change for change in changes if float(change["properties"].get(SIZE, 0)) >= 128]
    assert larger
    for change in larger:
        amount, unit = re.search(r"DirectMemorySize=(\d+)([mg])", change["jvm_options"]).groups()
        # The real classes started with 44 MiB to spare.
        assert int(amount) * (1024 if unit == "g" else 1) >= float(change["properties"][SIZE]) + 44


def test_new_slots_come_with_the_deletion_of_the_saved_index(bcsim, write):
    # After a plain restart, 352 of 20,000 real gets came back empty.
    site = bucket_cache(64, "file:/ssd/cache") | {INDEX_FILE: "/ssd/index"}
    advice = bcsim.json("advise", write(capture(WASTEFUL, site=site, release="2.4.17")))
    assert "/ssd/index" in " ".join(change_of(advice, SLOTS)["notes"])


@pytest.mark.parametrize("listed", [0, 40])
def test_a_family_that_is_idle_by_day_is_still_cached_at_night(bcsim, write, listed):
    def server(reads_of_reports, *others):
        reports = Family("reports", 100, 131_500, reads_of_reports, listed)
        return write(capture(reports, *others, site=bucket_cache(96)))

    users = Family("users", blocks=3500, size=18_500, reads=25_000)
    slots = change_of(bcsim.json("advise", server(0, users)), SLOTS)["properties"][SLOTS]
    (night,) = bcsim.json("run", server(2000), f"--set={SLOTS}={slots}")["runs"]
    assert night["storage"]["reads"] == 100 - listed
