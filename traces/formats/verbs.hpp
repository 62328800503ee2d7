#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "traces/access.hpp"

namespace bcsim {

// What an operation in a trace can mean. All before `write` are the values of Op.
enum class Verb : uint8_t {
  read,
  insert,
  evict,
  evict_file,
  restart,
  resident,
  written,
  create,
  open,
  prefetched,
  close,
  total,
  used,
  memstore,
  flush,
  age,
  write,
  skip,
};
static_assert(static_cast<size_t>(Verb::write) == op_names.size());

// A trace's words for its operations, in any case.
class Verbs {
 public:
  // Both are like "read=r+get*,write=w,skip=": a star ends a prefix, and a word may be empty.
  // `chosen` is from --ops, and amends a format's `own`. Throws InputError.
  Verbs(std::string_view own, std::string_view chosen);

  // A whole word goes before a prefix, and a long prefix before a short one.
  std::optional<Verb> find(std::string_view text) const;
  // Throws InputError where find() finds nothing.
  Verb parse(std::string_view text) const;

 private:
  struct Word {
    std::string text;
    Verb verb;
  };

  static std::vector<Word> words_of(std::string_view spec, bool is_chosen);

  std::string chosen_;
  std::vector<Word> words_;
};

}  // namespace bcsim
