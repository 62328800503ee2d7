#include "traces/formats/verbs.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/reader_context.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {
namespace {

// The other verbs need columns that only the native CSV has.
Verb verb_named(const std::string& name, bool is_chosen) {
  if (name == "write") return Verb::write;
  if (name == "skip") return Verb::skip;
  const auto verb = static_cast<Verb>(std::ranges::find(op_names, name) - op_names.begin());
  if (is_chosen && verb > Verb::evict) {
    fail("{} is not one of: read, write, insert, evict, skip", quoted_value(name));
  }
  return verb;
}

}  // namespace

Verbs::Verbs(std::string_view own, std::string_view chosen)
    : chosen_(chosen), words_(at_place("--ops", [&] { return words_of(chosen, true); })) {
  std::ranges::move(words_of(own, false), std::back_inserter(words_));
}

std::vector<Verbs::Word> Verbs::words_of(std::string_view spec, bool is_chosen) {
  std::vector<Word> words;
  for (const std::string& rule : split(spec, ',')) {
    const size_t equals = rule.find('=');
    if (equals == std::string::npos)
      fail("{} is not of the form read=WORD+WORD", quoted_value(rule));
    const Verb verb = verb_named(plain_word(rule.substr(0, equals)), is_chosen);
    for (size_t start = equals + 1; start <= rule.size();) {
      const size_t end = std::min(rule.find('+', start), rule.size());
      const std::string text = plain_word(rule.substr(start, end - start));
      const auto earlier = std::ranges::find(words, text, &Word::text);
      if (earlier != words.end() && earlier->verb != verb)
        fail("{} has two meanings", quoted_value(text));
      words.push_back({text, verb});
      start = end + 1;
    }
  }
  return words;
}

std::optional<Verb> Verbs::find(std::string_view text) const {
  const std::string plain = plain_word(text);
  const Word* best = nullptr;
  for (const Word& word : words_) {
    if (word.text == plain) return word.verb;
    const std::string_view prefix(word.text.data(), word.text.empty() ? 0 : word.text.size() - 1);
    if (word.text.ends_with('*') && plain.starts_with(prefix) &&
        (best == nullptr || word.text.size() > best->text.size())) {
      best = &word;
    }
  }
  return best == nullptr ? std::nullopt : std::optional(best->verb);
}

Verb Verbs::parse(std::string_view text) const {
  if (const auto verb = find(text)) return *verb;
  std::vector<std::string> known;
  for (const Word& word : words_) {
    if (!word.text.empty()) known.push_back(word.text);
  }
  const std::string start = chosen_.empty() ? "" : chosen_ + ",";
  const auto remedy = [&](std::string_view verb) {
    return quoted_option("--ops",
                         fmt::format("{}{}={}", start, verb, plain_word(text.substr(0, 60))));
  };
  fail("the op {} is not one of: {}; say what it means, as in {} or {}", quoted_value(text),
       printable(join(known, ", ")), remedy("read"), remedy("skip"));
}

}  // namespace bcsim
