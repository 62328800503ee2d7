#include "traces/formats/interleave.hpp"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <limits>

#include "common/error.hpp"
#include "traces/spool.hpp"

namespace bcsim {
namespace {

// One server's rows, with times from its start.
class ServerRows {
 public:
  explicit ServerRows(const TraceOptions& options)
      : path(options.paths.front()), source_(open_rows(options, notes)) {
    refill();
  }

  bool ended() const { return next_ == count_; }
  const Access& row() const { return rows_[next_]; }
  BlockKey key() const { return keys_[next_]; }
  void advance() {
    if (++next_ == count_) refill();
  }
  Nanos duration() const { return latest_; }
  double progress() const { return ended() ? 1 : source_->progress(); }

  const std::string path;
  TraceNotes notes;
  uint64_t listed_blocks = 0;  // handed on so far

 private:
  void refill() {
    next_ = 0;
    count_ = source_->read(rows_, keys_);
    for (Access& row : std::span(rows_).first(count_)) {
      if (row.op == Op::restart)
        fail(
            "{}: has a restart, which would empty the cache for the other servers too; give only "
            "the files before or after it",
            path);
      if (row.time == no_time && origin_ == no_time && row.op == Op::read)
        fail("{}: has no times, which --interleave needs", path);
      if (origin_ == no_time) origin_ = row.time;
      Nanos since = 0;
      if (row.time != no_time && __builtin_sub_overflow(row.time, origin_, &since))
        fail("{}: the times span more than a century; check their unit", path);
      row.time = latest_ = std::max(latest_, since);
    }
  }

  std::unique_ptr<RowSource> source_;
  std::vector<Access> rows_ = std::vector<Access>(1024);
  std::vector<BlockKey> keys_ = std::vector<BlockKey>(1024);
  size_t next_ = 0;
  size_t count_ = 0;
  Nanos origin_ = no_time;
  Nanos latest_ = 0;
};

class Interleaved final : public RowSource {
 public:
  Interleaved(TraceOptions options, TraceNotes& notes) : notes_(notes) {
    options.interleave = false;
    options.threads = 1;  // or each server would have helpers and buffers of its own
    options.spooled_files.clear();
    for (const std::string& path : std::exchange(options.paths, {})) {
      if (is_pipe(path)) fail("{}: --interleave cannot read a pipe; save it as a file", path);
      for (const ServerRows& earlier : servers_) {
        if (std::error_code absent; std::filesystem::equivalent(path, earlier.path, absent))
          fail("{} is given twice, and its second copy would only hit the first's blocks", path);
      }
      options.paths = {path};
      const ServerRows& server = servers_.emplace_back(options);
      if (server.notes.setup) notes.merged_setups.push_back(*server.notes.setup);
      if (server.notes.sample_rate != servers_.front().notes.sample_rate) {
        fail("{} and {} are samples at different rates, which cannot share a cache",
             servers_.front().path, path);
      }
    }
    notes.format = servers_.front().notes.format;
    notes.sample_rate = servers_.front().notes.sample_rate;
    notes.listed =
        std::ranges::all_of(servers_, [](const ServerRows& one) { return one.notes.listed; });
    notes.has_totals =
        std::ranges::all_of(servers_, [](const ServerRows& one) { return one.notes.has_totals; });
    notes.assumptions.emplace_back(
        "the servers' traces start at the same moment, and a key names the same block in all");
  }

  size_t read(std::span<Access> rows, std::span<BlockKey> keys) override {
    size_t count = 0;
    for (; count < rows.size(); ++count) {
      ServerRows& server = *std::ranges::min_element(servers_, {}, place_in_line);
      if (server.ended()) break;
      rows[count] = server.row();
      rows[count].tenant = shared_id(notes_.tenants, server.notes.tenants[server.row().tenant]);
      rows[count].family = shared_id(notes_.families, server.notes.families[server.row().family]);
      keys[count] = {server.key().offset,
                     notes_.files.intern(server.notes.files[server.key().file])};
      if (server.row().op == Op::resident) {
        ++server.listed_blocks;
        rows[count].time = 0;
      }
      server.advance();
    }
    gather_notes();
    if (count == 0) warn_of_short_traces();
    return count;
  }

  double progress() const override {
    double least = 1;
    for (const ServerRows& server : servers_) least = std::min(least, server.progress());
    return least;
  }

 private:
  // The listings come first, and take turns.
  static std::pair<Nanos, uint64_t> place_in_line(const ServerRows& server) {
    if (server.ended()) return {std::numeric_limits<Nanos>::max(), 1};
    if (server.row().op == Op::resident) return {-1, server.listed_blocks};
    return {server.row().time, 0};
  }

  static uint16_t shared_id(Names& names, std::string_view name) {
    const uint32_t id = names.intern(name);
    if (id > UINT16_MAX) fail("the servers have over {} tables or families", UINT16_MAX);
    return static_cast<uint16_t>(id);
  }

  static void add_new(std::vector<std::string>& all, const std::string& one) {
    if (std::ranges::find(all, one) == all.end()) all.push_back(one);
  }

  void gather_notes() {
    notes_.skipped_rows = notes_.dropped_rows = 0;
    for (const ServerRows& server : servers_) {
      notes_.has_notes |= server.notes.has_notes;
      notes_.skipped_rows += server.notes.skipped_rows;
      notes_.dropped_rows += server.notes.dropped_rows;
      for (const std::string& one : server.notes.assumptions) add_new(notes_.assumptions, one);
      for (const std::string& one : server.notes.warnings) add_new(notes_.warnings, one);
    }
  }

  void warn_of_short_traces() {
    const Nanos longest = std::ranges::max_element(servers_, {}, &ServerRows::duration)->duration();
    for (const ServerRows& server : servers_) {
      if (server.duration() >= longest / 10 * 9) continue;
      add_new(notes_.warnings,
              fmt::format("{} ends after {} of {}, so the rest lacks its load", server.path,
                          format_duration(static_cast<double>(server.duration())),
                          format_duration(static_cast<double>(longest))));
    }
  }

  TraceNotes& notes_;
  std::deque<ServerRows> servers_;
};

}  // namespace

std::unique_ptr<RowSource> open_interleaved(const TraceOptions& options, TraceNotes& notes) {
  return std::make_unique<Interleaved>(options, notes);
}

}  // namespace bcsim
