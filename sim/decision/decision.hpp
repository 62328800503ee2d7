// What `advise`, `plan` or `tune` has decided, in words. The terminal and the page only lay it out.
#pragma once

#include <string>
#include <vector>

#include "sim/json/json.hpp"

namespace bcsim::decision {

enum class Severity : uint8_t { note, caution, stop };

struct Sentence {
  bool operator==(const Sentence&) const = default;

  std::string text;
  Severity severity = Severity::note;
  std::vector<std::string> lines;  // to paste, and so never wrapped
};
using Sentences = std::vector<Sentence>;

// The answer to one question, such as "What it costs".
struct Paragraph {
  std::string label;
  Sentences sentences;
  bool is_numbered = false;
  bool is_detail = false;  // the terminal shows it only with --details
};

struct Section {
  std::string title;
  std::vector<Paragraph> paragraphs;
  std::vector<std::vector<std::string>> table;  // the header comes first
  bool is_detail = false;
};

struct Decision {
  std::string trace;  // whole lines for the terminal
  Sentence headline;
  std::vector<Section> sections;
  std::vector<std::string> warnings;
};

std::string text_of(const Decision& decision, bool with_details);
Json json_of(const Decision& decision);

}  // namespace bcsim::decision
