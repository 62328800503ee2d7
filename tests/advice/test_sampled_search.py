"""A search of a long listing works on a sample, which must not hide a few hot blocks."""

import pytest
from captures import GIB, SLOTS, Family, bucket_cache, capture, change_of

pytestmark = pytest.mark.many_replays

LISTED, BLOB_SIZE = 700_000, 600_000
QUIET = Family("quiet", LISTED, reads=200_000, listed=LISTED)


@pytest.fixture
def server(bcsim, write):
    def with_blobs(reads):
        # The two blocks of `blobs` fit no default slot, so each of their reads misses.
        blobs = Family("blobs", 2, size=BLOB_SIZE, reads=reads)
        site = bucket_cache(60 * 1024, engine="file:/cache", share=0.1)
        text = write(capture(QUIET, blobs, site=site, heap=31 * GIB))
        bcsim("convert", text, "-o", text.with_suffix(".bcsim"))
        return text.with_suffix(".bcsim")

    return with_blobs


def test_a_few_hot_blocks_get_their_slot(bcsim, server):
    trace = server(reads=50_000)
    change = change_of(bcsim.json("advise", trace), SLOTS)
    assert max(map(int, change["properties"][SLOTS].split(","))) > BLOB_SIZE
    tuned = bcsim.json("tune", trace, "--target=blobs=0.999", code=1)
    assert tuned["recommended"]["hits"] == 250_000 - 2
    assert "cannot tell" in tuned["decision"]["headline"]["text"]


@pytest.mark.parametrize("reads", [300, 50_000])
def test_no_size_caches_a_table_that_fits_no_slot(bcsim, server, reads):
    plan = bcsim.json("plan", server(reads), "--target=blobs=0.9", code=1)
    assert plan["policies"][0]["verdict"] == "unreachable"
