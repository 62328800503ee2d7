// The numbers that advice rests on, each with its reason.
#pragma once

#include <cstddef>

#include "common/clock.hpp"

namespace bcsim::threshold {

// What a trace can tell.

// Once misses have filled a cache this often, its first content has saved few of them. The warm
// range narrows in proportion from here on.
inline constexpr double fills_that_bound_the_start = 1.8;
// A full cache is only this full on average, because it evicts in runs.
inline constexpr double mean_fill = 0.9;
// Another cache would have held other blocks than the listed ones. That gains or loses this share
// of the hits that a replay owes to the listing. docs/validation.md says how these were chosen.
inline constexpr double drift = 0.15;
// A smaller cache may lose this share, as a listing does not say how long each block was idle.
inline constexpr double drift_if_smaller = 0.5;
// A listing does not say which bucket held each block, so even the listed BucketCache drifts. It is
// this share of those hits, or of the misses if they are fewer, as only a miss evicts.
inline constexpr double drift_of_buckets = 0.06;
// A bucket changes its slot size only when it is empty, so another history leaves about this many
// with another size for good. The misses move by their share of all buckets.
inline constexpr double buckets_in_doubt = 2;
// Two caches gain alike from blocks that neither replay knows, to within this share of the gain.
inline constexpr double unlike_gains = 0.25;
// A range spans this many standard errors of a sample's misses. Two would do, but the sampled
// blocks also change each other's misses.
inline constexpr double standard_errors = 3;
// A tier whose evictions are below this share of all misses cannot move them, however small it is.
inline constexpr double negligible_share_of_misses = 0.01;
// A sample moves even a saving of nothing, as much as it would move a saving of this share.
inline constexpr double least_sampled_saving = 0.02;
// The start no longer matters once it leaves this share of the misses in doubt, or `wide_range`.
inline constexpr double settled_share = 0.1;
// A range of hit ratios that is narrower than this is printed as one figure.
inline constexpr double wide_range = 0.005;
// A live server's threads move its hit ratio by less than this.
inline constexpr double agreement = 0.01;
// A day has every nightly job. A capture that was started for 24 hours falls a little short.
inline constexpr Nanos whole_day = day - hour / 2;

// Memory.

// HDFS and RPC buffers get this much direct memory, and more if the site file enlarges the RPC
// pool. It is a judgement: by default that pool takes about 120 MiB.
inline constexpr uint64_t direct_buffers = gib;
// A server that runs with less keeps what it has, down to this. A real one started with 44 MiB.
inline constexpr uint64_t least_direct_buffers = 64 * mib;
// The parallel collector reports 8/9 of -Xmx as the heap, and no collector reports below this.
inline constexpr double least_reported_heap = 7.0 / 8;
// Masters often have no more heap than this, and they check a cache's size in bytes against it.
inline constexpr uint64_t small_master_heap = gib;
// HBase gives its cache this share by default, so a heap that bcsim chooses does too.
inline constexpr double usual_cache_share = 0.4;
// BucketCache's index must leave this much of the share that HBase keeps free. HBase's defaults
// give the index no room of its own, and such servers do run.
inline constexpr double free_share_left_by_index = 0.75;
// The blocks that a full cache holds vary by this much between replays of nearly the same cache.
inline constexpr double index_noise = 0.02;

// Slots.

// Settings must still work once blocks have grown by this factor, as when rows get wider.
inline constexpr double block_growth = 1.05;
// A table may lose this much of its hit ratio when they do.
inline constexpr double loss_if_blocks_grow = 0.03;
// A block ends after the cell that fills it. HBase's own slots allow this much for that cell.
inline constexpr uint64_t block_overshoot = kib;
// A family's slots suit it while they take at most this multiple of the room that it has today.
inline constexpr double slot_growth = 1.25;
// Each slot size holds a bucket even if it is unused. While that takes less than this share of the
// cache, all of today's sizes stay, for the tables of other servers.
inline constexpr double cheap_slot_reserve = 0.02;

// Block sizes.

// HBase's own guide goes no lower. Below it, the index and the blocks' headers weigh too much.
inline constexpr uint64_t least_advised_block_size = 8 * kib;
// HBase's default slots hold nothing much larger, once a block overshoots.
inline constexpr uint64_t largest_advised_block_size = 256 * kib;
// A family is worth a rewrite if it makes this share of the storage reads, or of their bytes.
inline constexpr double share_worth_a_block_size = 0.1;
// Twice the size halves a scan's reads, and doubles a get's bytes. Where scans make less than this
// share of the misses, that cannot pay.
inline constexpr double scanned_share_for_larger_blocks = 0.5;
// Each family and size takes a pass of its own, so only so many are tried.
inline constexpr size_t most_recut_families = 4;
inline constexpr size_t most_smaller_sizes = 3;
// The new blocks of a few families are alike, so this many more slot sizes suit them.
inline constexpr size_t most_slots_for_new_blocks = 3;

// The MemStore.

// Its limit stays at this multiple of the most that it is expected to hold, for busier days.
inline constexpr double memstore_margin = 2;
// It keeps this share of the heap however idle it is, for a bulk of writes or a WAL's replay.
inline constexpr double least_memstore_share = 0.1;
// A smaller part of the heap than this is not worth a restart.
inline constexpr double memstore_step = 0.05;

// Restarts.

// A cache that meets its target is not shrunk by less than this share of its size.
inline constexpr double least_share_freed = 0.05;
// A cache has recovered once it has made this share of its extra reads. The rest trickle in.
inline constexpr double recovered_share = 0.9;
// A recovery that takes more than this share of the trace may not have ended with it.
inline constexpr double latest_seen_recovery = 2.0 / 3;
// A restart's cost is followed in up to so many steps.
inline constexpr int64_t steps_after_a_restart = 1024;

// Idle families.

// Idle families matter once they hold this share of the cache together, and they may lose as much.
inline constexpr double much_cached = 0.02;
// A family is idle with fewer reads than this for each cached block, if also its share of the
// reads is below the second figure times its share of the cache. The second test spares the busy
// tables of a huge cache, which no short capture reads through.
inline constexpr double idle_reads_per_block = 0.5;
inline constexpr double idle_share_of_reads = 0.1;
// A capture that reads less than this share of what was cached saw a quiet hour, or a short part of
// a busy one. It cannot tell that a smaller cache would do.
inline constexpr double covered_share_of_cache = 0.5;

// Choice.

// A search chooses on this share of the reads, so that the rest can check its choice.
inline constexpr double searched_share = 0.6;
// A change must save this share of the storage reads that a cache could save. It must save more to
// be worth memory.
inline constexpr double least_saving = 0.03;
inline constexpr double least_saving_for_memory = 0.15;
// It must also save this share of the caching reads, and this many replayed reads: a server that
// hardly misses has nothing to gain.
inline constexpr double least_share_of_reads = 0.001;
inline constexpr double least_reads_saved = 50;
// A change that adds no reads to speak of is worth making if it saves this share of the bytes.
inline constexpr double least_saving_of_bytes = 0.25;
// To rank two such changes, a share of the bytes counts for this much of the same share of reads.
inline constexpr double weight_of_bytes = 0.1;
// A saving that is not proven is worth a longer capture if it may be this large.
inline constexpr double large_saving = 0.15;
// Of two ways to the same end, the more drastic must save this multiple of what the milder saves.
inline constexpr double clearly_better = 1.1;
// A general change goes if the specific ones leave it less than this share of its saving.
inline constexpr double saving_left_by_fixes = 0.5;
// A reader acts on no more changes than this at a time.
inline constexpr size_t most_changes = 5;
// Each family adds a dozen replays, so only the busiest are tried.
inline constexpr size_t most_families = 16;
// A table with less than this share of the reads could not save enough to be listed.
inline constexpr double busy_share = 0.01;
// A prefetch is replayed with estimated blocks. With more of them than this multiple of the blocks
// that the trace knows, the replay would be mostly guesswork, and its cost would follow the disk.
inline constexpr double estimated_blocks_per_known = 4;
// A setting must gain this share of the reads. Less is likelier noise than a reason to leave
// HBase's defaults.
inline constexpr double least_gain = 0.0005;
// A search for the most hits would starve a table, so in `advise` none may lose more than this.
inline constexpr double most_table_loss = 0.05;
// With fewer replayed reads than this, chance alone moves a table's hit ratio by several points.
inline constexpr double reads_to_judge_a_table = 200;
// A longer capture is worth asking for if the size that `plan` finds may be this multiple of what
// is needed, or if `advise` sees this share of the later reads still missing.
inline constexpr double wide_size_range = 1.1;
inline constexpr double misses_worth_a_capture = 0.005;

// The clock.

// A shorter trace is too short to have hours that differ, so its searches do not follow the clock.
inline constexpr Nanos least_time_for_a_timeline = hour;
// The last part of a trace this long may be the night. Its searches choose on three of every five
// stretches instead, and check on the other two.
inline constexpr Nanos least_time_with_a_night = 6 * hour;
// A timeline has at most so many stretches, which are enough to draw.
inline constexpr int64_t most_stretches = 300;
// The stretch of a peak slides in so many steps of its own length, or fewer in a very long trace.
inline constexpr int64_t steps_in_a_peak = 15;
inline constexpr int64_t most_stretches_for_a_peak = 5000;
// A stretch at the end of a capture is not judged unless this much of it was observed.
inline constexpr double least_observed_share_of_a_peak = 0.9;

// Clusters.

// The balancer evens out regions and not reads, so some unevenness is usual. A server is far from
// the rest if it has this multiple of their median load, or they have it of its own.
inline constexpr double far_load = 2;
// Among many servers, one may have had an odd minute. Once more than this share of them disagree
// with their replays, the fault is likelier in what bcsim was told.
inline constexpr double tolerated_disagreement = 0.1;
// Captures whose lengths differ by this factor weigh their servers too unevenly.
inline constexpr double uneven_lengths = 2;

// Checking afterwards.

// A promise is kept if the saving falls short of its low end by no more than this share of it. No
// two captures have quite the same load.
inline constexpr double tolerated_shortfall = 0.1;
// An earlier load stands for a later one only while that has less than this multiple of its misses.
inline constexpr double load_drift = 1.25;
// A cache that holds less than this share of what it held before has not refilled since a restart.
inline constexpr double refilled_share = 0.5;
// A verdict does not speak for a table that had this share of the reads, and has since gone quiet.
inline constexpr double notable_share_of_reads = 0.1;
// With fewer replayed reads than this, a change may hardly have had the chance to show.
inline constexpr double reads_to_find_no_change = 1000;

// Wording.

// A range of savings that is narrower than this is printed as one figure.
inline constexpr double wide_saving = 0.05;
// The terminal names only so many servers in a sentence, and in a table. The page and the JSON have
// them all.
inline constexpr size_t most_named_servers = 6;
inline constexpr size_t most_listed_servers = 12;
// A table or a server loses if its storage reads rise by this factor and this many more.
inline constexpr double loser_factor = 1.05;
inline constexpr double loser_reads = 10;
// A smaller fall in a hit ratio is not worth a sentence.
inline constexpr double notable_loss = 0.005;
// A page lists only so many tables. The JSON has them all.
inline constexpr size_t most_listed_tables = 40;

}  // namespace bcsim::threshold
