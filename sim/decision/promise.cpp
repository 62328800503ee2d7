#include "sim/decision/promise.hpp"

#include "sim/decision/phrases.hpp"
#include "sim/decision/servers.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim::decision {
namespace {

using verify::Followed;
using Status = Followed::Status;

constexpr std::array<std::string_view, 5> status_words = {"was taken", "was taken only in part",
                                                          "has been undone", "was not taken",
                                                          "was in force in both captures"};

std::string share_text(const Range& range) {
  return range_text(range).value_or(
      fmt::format("{:.0f}%", std::floor(50 * (range.low + range.high)) + 0.0));
}

Sentences outcome_of(const verify::Promise& promise, const verify::Verification& found) {
  if (!promise.held) return {caution("No change of the advice was made between these captures.")};
  const verify::StoredChange& held = promise.changes[*promise.held].change;
  if (!held.promise)
    return {note("The advice promised no saving, as it did not know the server's cache.")};
  const std::string promised = fmt::format("\"{}\" promised to save {} of the storage reads",
                                           held.title, share_text(*held.promise));
  if (found.compared != verify::Compared::later_load)
    return {caution("{}. Only a replay of the later load could confirm that.", promised)};
  const std::string both =
      fmt::format("{}, and all that changed saves {}.", promised, share_text(found.saving.range));
  if (!promise.is_kept)
    return {caution("{} These captures cannot tell whether that keeps the promise.", both)};
  if (*promise.is_kept) return {note("{} The promise is kept.", both)};
  return {caution("{} The promise is not kept on this load.", both)};
}

// Changes that were never begun are mostly other ways to the same end, so their steps are not
// listed.
Sentences steps_taken(const verify::Promise& promise, size_t servers) {
  Sentences sentences;
  for (const Followed& followed : promise.changes) {
    if (followed.change.is_together) continue;
    sentences.push_back(note("\"{}\" {}.", followed.change.title,
                             status_words[static_cast<size_t>(followed.status)]));
    const bool is_first = &followed == &promise.changes.front();
    if (followed.status == Status::not_taken && (promise.held || !is_first)) continue;
    for (const auto& [step, is_undone, where] : followed.missing) {
      sentences.push_back(caution("This step {}{}: {}.",
                                  is_undone ? "has been undone" : "was not taken",
                                  servers > 1 ? " on " + few_of(where) : "", step));
    }
  }
  return sentences;
}

}  // namespace

Section promise_section(const verify::Promise& promise, const verify::Verification& found,
                        size_t servers) {
  return {
      "Against the advice",
      {{"The promise", outcome_of(promise, found)}, {"The steps", steps_taken(promise, servers)}}};
}

Json promise_json(const verify::Promise& promise) {
  Json changes = Json::array();
  for (const Followed& followed : promise.changes) {
    Json missing = Json::array();
    for (const auto& [step, is_undone, servers] : followed.missing)
      missing.push_back(fields({{"step", step}, {"undone", is_undone}, {"servers", servers}}));
    const std::optional<Range>& promised = followed.change.promise;
    changes.push_back(
        fields({{"title", followed.change.title},
                {"status", verify::status_names[static_cast<size_t>(followed.status)]},
                {"saving_range", promised ? bcsim::json_of(*promised) : Json()},
                {"missing_steps", std::move(missing)}}));
  }
  return fields({{"kept", or_null(promise.is_kept)},
                 {"promise", promise.held ? changes[*promise.held] : Json()},
                 {"changes", changes}});
}

}  // namespace bcsim::decision
