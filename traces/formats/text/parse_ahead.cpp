#include "traces/formats/text/parse_ahead.hpp"

#include <algorithm>

namespace bcsim {

constexpr size_t most_rows_of_chunk = 16384;

// From a worker's numbers for names to the trace's. A name gets the trace's number only when its
// first row is taken, so numbers follow the order of rows, whichever thread parsed them.
class ParseAhead::Renumbering {
 public:
  explicit Renumbering(const Names& own) : own_(own) {}

  template <class Id, class Intern>
  [[gnu::always_inline]] void apply(Id& id, Intern intern) {
    if (id >= numbers_.size()) [[unlikely]] {
      numbers_.resize(2 * size_t{id} + 1, unknown);
    }
    if (numbers_[id] == unknown) [[unlikely]] {
      numbers_[id] = intern(own_[id]);
    }
    id = static_cast<Id>(numbers_[id]);
  }

 private:
  static constexpr uint32_t unknown = UINT32_MAX;

  const Names& own_;
  std::vector<uint32_t> numbers_ = {0};
};

// One thread's parser, with names of its own.
class ParseAhead::Worker {
 public:
  Worker(std::shared_ptr<const Assignment> assignment, uint32_t block_size)
      : assignment_(std::move(assignment)),
        context_({.block_size = block_size}, notes_, UINT16_MAX - 1),
        parser_(assignment_->rules, context_) {}

  bool follows(const std::shared_ptr<const Assignment>& assignment) const {
    return assignment_ == assignment;
  }

  // Then a chunk could use up its numbers, or it would keep a second copy of every text key.
  bool has_many_names() const {
    return std::max(notes_.tenants.size(), notes_.families.size()) > most_rows_of_chunk ||
           notes_.files.size() > 16 * most_rows_of_chunk;
  }

  // A listing has rules of its own, so it is left as text.
  void parse(std::string_view text, Parsed& parsed) {
    while (parsed.rows < most_rows_of_chunk) {
      parsed.requests.resize(std::max(parsed.requests.size(), parsed.rows + CellGrid::most_rows));
      const BulkParser::Run run = parser_.parse(text.substr(parsed.bytes), assignment_->cells,
                                                std::span(parsed.requests).subspan(parsed.rows));
      if (run.rows == 0 || run.has_fault || parser_.rows().has(Verb::resident)) return;
      parsed.rows += run.rows;
      parsed.bytes += run.bytes;
    }
  }

  // Only for the caller's thread.
  void renumber(std::span<Request> requests, ReaderContext& trace) {
    for (Request& request : requests) {
      files_.apply(request.key.file, [&](auto name) { return trace.notes().files.intern(name); });
      tenants_.apply(request.access.tenant, [&](auto name) { return trace.tenant(name); });
      families_.apply(request.access.family, [&](auto name) { return trace.family(name); });
    }
  }

 private:
  std::shared_ptr<const Assignment> assignment_;
  TraceNotes notes_;
  ReaderContext context_;
  BulkParser parser_;
  Renumbering files_{notes_.files};
  Renumbering tenants_{notes_.tenants};
  Renumbering families_{notes_.families};
};

ParseAhead::ParseAhead(Input text, Plan plan, ReaderContext* context)
    : ReadAhead(std::move(text), plan), context_(*context), workers_(plan.helpers + 1) {}

ParseAhead::~ParseAhead() { stop(); }

void ParseAhead::set_rules(const TableRules& rules, size_t cells) {
  auto assignment = std::make_shared<const Assignment>(Assignment{rules, cells});
  const std::lock_guard lock(assignment_mutex_);
  assignment_ = std::move(assignment);
}

void ParseAhead::drop_rules() {
  const std::lock_guard lock(assignment_mutex_);
  assignment_.reset();
}

void ParseAhead::prepare(size_t slot, unsigned thread, std::string_view text) {
  Parsed& parsed = parsed_[slot];
  parsed.worker.reset();
  parsed.rows = parsed.bytes = parsed.taken_rows = 0;
  std::unique_lock lock(assignment_mutex_);
  const std::shared_ptr<const Assignment> assignment = assignment_;
  lock.unlock();
  if (!assignment) return;
  std::shared_ptr<Worker>& worker = workers_[thread];
  if (!worker || !worker->follows(assignment) || worker->has_many_names()) {
    worker = std::make_shared<Worker>(assignment, context_.options().block_size);
  }
  parsed.worker = worker;
  worker->parse(text, parsed);
}

std::span<Request> ParseAhead::take(size_t at_most) {
  if (!assignment_) return {};
  const size_t slot = current_slot();
  if (given_bytes() > 0) return {};
  Parsed& parsed = parsed_[slot];
  // Doing it over keeps the outcome free of how far ahead the helpers were when the rules changed.
  if (!parsed.worker || !parsed.worker->follows(assignment_)) prepare(slot, 0, current_text());
  const std::span<Request> requests =
      std::span(parsed.requests)
          .subspan(parsed.taken_rows, std::min(at_most, parsed.rows - parsed.taken_rows));
  parsed.taken_rows += requests.size();
  if (parsed.taken_rows == parsed.rows) skip(parsed.bytes);
  parsed.worker->renumber(requests, context_);
  return requests;
}

}  // namespace bcsim
