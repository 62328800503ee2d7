#include <algorithm>

#include "common/text.hpp"
#include "tests/sim/fake_trials.hpp"
#include "tests/support/catch.hpp"

namespace bcsim::fake {
namespace {

struct Review {
  Expected<gate::Approval> of(const ServerConfig& changed) const {
    return of(changed, outcome(changed, 1000));
  }
  Expected<gate::Approval> of(const ServerConfig& changed, const trials::Outcome& measured) const {
    return gate::Gate(today, families, outcome(today, 2000), scope)
        .approve(ConfigChange::between(today, changed), measured);
  }

  ServerConfig today = server();
  trials::Census families = census();
  gate::Scope scope = gate::Scope::difference;
};

bool mentions(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

bool is_refused(const Expected<gate::Approval>& approval, std::string_view reason) {
  return !approval && mentions(approval.refusal(), reason);
}

std::string first_words(const gate::Procedure& procedure) {
  std::vector<std::string> words;
  words.reserve(procedure.steps.size());
  for (const gate::Step& step : procedure.steps)
    words.push_back(step.text.substr(0, step.text.find(' ')));
  return join(words, " ");
}

const Overrides more_slots = {{site_key::slot_sizes,
                               "5120,9216,17408,33792,41984,50176,58368,66560,69120,99328,132096,"
                               "197632,263168,394240,525312"}};
const Overrides persistent = {{site_key::engine, "file:/c"}, {site_key::index_file, "/index"}};

TEST_CASE("a change is a value, which applies and has an inverse") {
  const ServerConfig today = altered(server(), users, Switch::in_memory);
  ServerConfig other = altered(altered(with(today, more_slots), users, Switch::in_memory), reports,
                               Switch::prefetch);
  other.site.erase(site_key::cache_share);
  other.jvm = other.jvm.with_xmx(8 * gib);
  other.release = Release::parse("3.0");
  const ConfigChange change = ConfigChange::between(today, other);
  CHECK(change.applied_to(today) == other);
  CHECK(ConfigChange::between(other, today).applied_to(other) == today);
  CHECK(ConfigChange::between(today, today).empty());
  CHECK(change.overlaps(ConfigChange::between(today, with(today, more_slots))));
  CHECK(!change.overlaps(ConfigChange::between(today, altered(today, users, Switch::prefetch))));
}

TEST_CASE("outcomes add up") {
  trials::Outcome sum = outcome(server(), 100, 1000);
  sum += outcome(server(), 1500, 3000);
  CHECK(sum.hit_ratio() == 0.6);
  CHECK(sum.warm_hit_ratio.low == 0.6);
  CHECK(sum.warm_misses.high == 1600);
  CHECK(sum.tables.at("reports").cached_bytes == 512 * mib);
}

TEST_CASE("the gate wants HBase to start") {
  const Review review;
  const trials::Outcome any = outcome(review.today, 0);
  CHECK(review.of(with(review.today, {{site_key::bucket_size, "4000"}})));
  CHECK(is_refused(review.of(with(review.today, {{site_key::bucket_size, "4090"}})),
                   "direct memory"));
  CHECK(is_refused(review.of(with(review.today, {{site_key::offheap_memstore, "2048"}})),
                   "direct memory"));
  CHECK(is_refused(review.of(with(review.today, {{site_key::cache_share, "0.5"}}), any), "80%"));
  CHECK(is_refused(review.of(server("2.4.17")), "the server runs 2.6.6"));
}

TEST_CASE("the gate wants the heap to hold the index, or no less of it than today") {
  const Review review{with(server(), persistent)};
  const ServerConfig larger = with(review.today, {{site_key::bucket_size, "1000000"}});
  trials::Outcome measured = outcome(larger, 0);
  // Of the 4 GiB, 35% are left for the index, at 250 bytes a block.
  measured.bucket_blocks = 5'900'000;
  CHECK(review.of(larger, measured));
  measured.bucket_blocks = 6'100'000;
  CHECK(is_refused(review.of(larger, measured), "index"));
}

TEST_CASE("the gate leads into no known fault") {
  const Overrides tiny_lfu = {{"hfile.block.cache.policy", "TinyLFU"}};
  CHECK(is_refused(Review{server("2.4.4")}.of(with(server("2.4.4"), tiny_lfu)), "HBASE-25698"));
  CHECK(Review{server("2.4.5")}.of(with(server("2.4.5"), tiny_lfu)));
  const ServerConfig has_it = with(server("2.4.4"), tiny_lfu);
  CHECK(Review{has_it}.of(with(has_it, more_slots)));

  const ServerConfig prefetching = altered(server("2.6.3"), users, Switch::prefetch);
  CHECK(Review{server("2.6.3")}.of(prefetching));
  ServerConfig upgraded = prefetching;
  upgraded.release = Release();
  CHECK(is_refused(Review{prefetching}.of(upgraded), "never again caches"));
  CHECK(is_refused(Review{upgraded}.of(altered(upgraded, reports, Switch::prefetch)),
                   "never again caches"));
}

TEST_CASE("a saved index is deleted between stop and start where it would mislead") {
  const Review review{with(server("2.4.17"), persistent)};
  for (const Overrides& keys : {more_slots, Overrides{{site_key::compressed, "true"}}}) {
    const gate::Approval approval = *review.of(with(review.today, keys));
    CHECK(first_words(approval.apply) == "In The Stop Delete Start");
    CHECK(first_words(approval.undo) == "In The Stop Delete Start");
  }
  const Overrides factor = {{"hbase.bucketcache.minfactor", "0.9"}};
  CHECK(first_words(review.of(with(review.today, factor))->apply) == "In The Restart");
  CHECK(first_words(Review().of(with(server(), more_slots))->apply) == "In The Restart");
}

TEST_CASE("the steps say when the master needs the change") {
  for (const auto& [release, step] :
       {std::pair("2.5.11", "The master needs no"), {"2.6.0", "In the master's"}}) {
    const auto approval = Review{server(release)}.of(
        with(server(release), {{"hbase.rs.evictblocksonclose", "true"}}));
    CHECK(approval->apply.steps.at(1).text.starts_with(step));
  }
}

TEST_CASE("the gate keeps a slot for every block and family") {
  Review review;
  const auto slots = [&](const char* sizes) {
    return review.of(with(review.today, {{site_key::slot_sizes, sizes}}));
  };
  CHECK(slots("69120,138240,525312"));
  CHECK(is_refused(slots("69120,138240"), "could no longer be cached"));
  CHECK(is_refused(slots("69120,525312"), "blocks of reports/f would take slots of 513 KiB"));
  review.families.families.push_back(
      {.name = {"zebra", "f"}, .has_rows = false, .block_size = 8192});
  CHECK(is_refused(slots("69120,138240,525312"), "zebra/f"));
  CHECK(slots("9216,69120,138240,525312"));
}

TEST_CASE("the gate leaves an idle family alone, unless the capture spans a day") {
  Review review{.families = census(8)};
  const ServerConfig uncached = altered(review.today, reports, Switch::block_cache);
  const ServerConfig all_tables = with(review.today, {{"hbase.rs.cacheblocksonwrite", "true"}});
  const ServerConfig tuned = with(review.today, {{"hbase.bucketcache.minfactor", "0.9"}});
  trials::Outcome evicted = outcome(tuned, 0);
  evicted.tables["reports"].cached_bytes = 100 * mib;
  CHECK(is_refused(review.of(uncached), "2,048 blocks cached and 8 reads"));
  CHECK(is_refused(review.of(all_tables), "does not cover"));
  CHECK(is_refused(review.of(tuned, evicted), "would lose 156 MiB"));
  CHECK(review.of(tuned));
  CHECK(review.of(altered(review.today, users, Switch::in_memory)));
  CHECK(Review().of(uncached));
  review.families.covers_every_hour = true;
  CHECK((review.of(uncached) && review.of(all_tables) && review.of(tuned, evicted)));
}

TEST_CASE("the gate alters only a user's table") {
  const Review review;
  const auto alter = [&](const char* table) {
    return review.of(altered(review.today, {table, "f"}, Switch::in_memory));
  };
  for (const char* const table :
       {"hbase:meta", "SYSTEM.CATALOG", "SYSTEM:STATS", "backup:system", "(other)", "a b", ""})
    CHECK(!alter(table));
  for (const char* const table : {"SYSTEMS", "ns:a.b-c_1", "hbase"}) CHECK(alter(table));
}

TEST_CASE("the gate prints only what was replayed") {
  const Review review;
  const ServerConfig changed = with(review.today, more_slots);
  CHECK(is_refused(review.of(changed, outcome(review.today, 0)), "another cache"));
  trials::Outcome estimate = outcome(changed, 0);
  estimate.is_exact = false;
  CHECK(!review.of(changed, estimate));
}

TEST_CASE("an undo restores the user's own spelling") {
  const Review review{.today = with(server(), {{site_key::cache_share, "0.10"}}),
                      .scope = gate::Scope::whole};
  const gate::Approval approval = *review.of(with(review.today, more_slots));
  CHECK(approval.undo.edits.applied_to(approval.apply.edits.applied_to(review.today.site)) ==
        review.today.site);
}

}  // namespace
}  // namespace bcsim::fake
