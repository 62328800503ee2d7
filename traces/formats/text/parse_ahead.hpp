#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "traces/formats/text/bulk_parser.hpp"
#include "traces/io/read_ahead.hpp"

namespace bcsim {

// Has the threads that read a table ahead also parse it. Each parses its chunk up to the first line
// that is not plainly a row, and the rest of the chunk is given out as text. So comments, headers
// and errors are met by one thread, in order, and with their line numbers.
class ParseAhead final : public ReadAhead {
 public:
  ParseAhead(Input text, Plan plan, ReaderContext* context);
  ~ParseAhead() override;

  // No chunk is parsed without rules.
  void set_rules(const TableRules& rules, size_t cells);
  void drop_rules();

  // The requests of the next lines, if those were parsed, and valid until the next call of this
  // or of read(). Call it only when all text that was given out is used up, and then until it
  // returns none.
  std::span<Request> take(size_t at_most);

 private:
  struct Assignment {
    TableRules rules;
    size_t cells;
  };
  class Renumbering;
  class Worker;

  struct Parsed {
    std::shared_ptr<Worker> worker;  // whose numbers the names have; null if nothing was parsed
    std::vector<Request> requests;
    size_t rows = 0;
    size_t bytes = 0;
    size_t taken_rows = 0;
  };

  void prepare(size_t slot, unsigned thread, std::string_view text) override;

  ReaderContext& context_;
  std::mutex assignment_mutex_;
  std::shared_ptr<const Assignment> assignment_;  // only the caller's thread changes it
  std::vector<std::shared_ptr<Worker>> workers_;  // by thread
  std::vector<Parsed> parsed_ = std::vector<Parsed>(slots);
};

}  // namespace bcsim
