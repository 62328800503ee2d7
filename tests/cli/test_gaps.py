"""A gap between two captures is not time observed."""

import pytest

MIB = 2**20


def minute(start, first_rows=()):
    """Reads a loop of 100 blocks ten times a second."""
    rows = [f"{start},{row}" for row in first_rows]
    rows += [f"{start + tick / 10:.1f},read,{tick % 100},{MIB}" for tick in range(601)]
    return "# bcsim-trace: 2\ntime,op,key,size\n" + "\n".join(rows) + "\n"


def seconds(bcsim, *arguments):
    (run,) = bcsim.json("run", *arguments, "--policy=lru", "--size=10m")["runs"]
    return run["seconds"]


@pytest.mark.parametrize("later", [300, 86_400])
def test_a_gap_between_files_does_not_lower_a_rate(bcsim, write, later):
    files = write(minute(0), "a.csv"), write(minute(later), "b.csv")
    assert seconds(bcsim, *files) == 120
    # LRU misses all ten reads a second until it holds the loop.
    plan = bcsim.json("plan", *files, "--policy=lru", "--target=5/s")
    assert plan["recommended"]["capacity_bytes"] == pytest.approx(100 * MIB, rel=0.01)
    assert plan["trace"]["seconds"] == later + 60


def test_the_pause_before_a_restart_is_a_gap(bcsim, write):
    second = minute(300, ["restart,,", f"resident,0,{MIB}"]).split("size\n")[1]
    trace = write(minute(0) + second)
    assert seconds(bcsim, trace) == 120
    assert seconds(bcsim, trace, "--timed") == 120
    assert seconds(bcsim, trace, "--warmup=30s") == 90
    assert seconds(bcsim, trace, "--warmup=100s") == 60


@pytest.mark.parametrize(("later", "observed"), [(300, 360), (3600, 120)])
def test_within_a_file_only_a_long_pause_is_a_gap(bcsim, write, later, observed):
    assert seconds(bcsim, write(minute(0) + minute(later).split("size\n")[1])) == observed


def test_the_files_of_one_capture_have_no_gap(bcsim, write):
    files = write(minute(0), "a.csv"), write(minute(60.5), "b.csv")
    assert seconds(bcsim, *files) == 120.5


def test_a_later_file_that_begins_with_a_listing_is_another_capture(bcsim, write):
    listing = [f"resident,{block},{MIB}" for block in range(100)]
    files = write(minute(0, listing), "a.csv"), write(minute(86_400, listing[:1]), "b.csv")
    # The second capture starts with one block of the loop.
    (run,) = bcsim.json("run", *files, "--policy=lru", "--size=100m")["runs"]
    assert (run["misses"], run["seconds"]) == (99, 120)
