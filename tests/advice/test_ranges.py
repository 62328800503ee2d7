"""A saving comes with a range, and is judged by its low end."""

import pytest
from captures import SHARE, Family, capture

pytestmark = pytest.mark.many_replays

# Uniform reads hit as often as the cache holds their block. It holds about 930 of 2,400, and twice
# the cache 1,860.
TRUE_SAVING = 1 - (2400 - 1860) / (2400 - 930)


@pytest.mark.parametrize(
    ("reads", "listed_in"), [(500, "unproven"), (1500, "changes"), (20_000, "changes")]
)
def test_the_range_of_twice_the_cache_holds_its_true_saving(bcsim, write, reads, listed_in):
    trace = write(capture(Family("t", 2400, reads=reads, listed=930), site={SHARE: 0.06}))
    advice = bcsim.json("advise", trace)
    (doubling,) = (one for one in advice[listed_in] if one["title"] == "Double the cache")
    assert doubling["saving_range"]["low"] < TRUE_SAVING < doubling["saving_range"]["high"]
    assert "between" in bcsim("advise", trace).stdout
    if listed_in == "unproven":
        assert advice["verdict"] == "capture_longer"
        assert doubling["longer_capture"]["reads"] > 20_000


def test_a_quiet_hour_does_not_shrink_a_full_cache(bcsim, write):
    # All reads are of 20 of the 900 blocks that are cached.
    quiet = Family("t", 20, reads=3000, listed=900)
    plan = bcsim.json("plan", write(capture(quiet, site={SHARE: 0.06})), "--target=0.9")
    assert plan["recommended"]["capacity_bytes"] > 900 * 2**16
    assert "capture a whole day" in plan["rejected"][0]["reason"]
