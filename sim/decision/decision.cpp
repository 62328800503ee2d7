#include "sim/decision/decision.hpp"

#include <algorithm>
#include <array>
#include <span>

#include <fmt/core.h>

#include "common/text.hpp"
#include "sim/output/json_fields.hpp"
#include "sim/output/text_table.hpp"

namespace bcsim::decision {
namespace {

constexpr std::array<std::string_view, 3> severity_names = {"note", "caution", "stop"};
constexpr std::array<std::string_view, 3> severity_marks = {"", "CAUTION: ", "STOP: "};

// `bullet` takes the place of the last spaces before the first line.
std::string sentence_text(const Sentence& sentence, size_t indent, const std::string& bullet = "") {
  const std::string_view mark = severity_marks[static_cast<size_t>(sentence.severity)];
  std::string text = wrapped(terminal_safe(std::string(mark) + sentence.text), indent);
  text.replace(indent - bullet.size(), bullet.size(), bullet);
  for (const std::string& line : sentence.lines)
    text += std::string(indent + 2, ' ') + terminal_safe(line) + "\n";
  return text;
}

std::string paragraph_text(const Paragraph& paragraph) {
  std::string text = paragraph.is_numbered ? fmt::format("  {}:\n", paragraph.label) : "";
  size_t number = 0;
  for (const Sentence& sentence : paragraph.sentences) {
    text += paragraph.is_numbered ? sentence_text(sentence, 7, fmt::format("{}. ", ++number))
                                  : sentence_text(sentence, 2);
  }
  return text;
}

std::string table_text(const std::vector<std::vector<std::string>>& rows) {
  constexpr size_t widest_cell = 40;
  if (rows.size() < 2) return "";
  TextTable table(rows.front());
  for (TextTable::Row row : std::span(rows).subspan(1)) {
    for (std::string& cell : row) cell = printable(cell, widest_cell);
    table.add(row);
  }
  return table.text();
}

Json sentence_json(const Sentence& sentence) {
  return fields({{"text", sentence.text},
                 {"severity", severity_names[static_cast<size_t>(sentence.severity)]},
                 {"lines", sentence.lines}});
}

}  // namespace

std::string text_of(const Decision& decision, bool with_details) {
  std::string text = decision.trace + "\n" + sentence_text(decision.headline, 0);
  const auto has_details = [](const Section& section) {
    return section.is_detail || std::ranges::any_of(section.paragraphs, &Paragraph::is_detail);
  };
  if (!with_details && std::ranges::any_of(decision.sections, has_details))
    text += "  With --details, this also prints the rest, such as how to undo a change.\n";
  for (const Section& section : decision.sections) {
    if (section.is_detail && !with_details) continue;
    text += "\n" + wrapped(terminal_safe(section.title), 0) + table_text(section.table);
    for (const Paragraph& paragraph : section.paragraphs) {
      if (!paragraph.sentences.empty() && (with_details || !paragraph.is_detail))
        text += paragraph_text(paragraph);
    }
  }
  return text;
}

Json json_of(const Decision& decision) {
  Json sections = Json::array();
  for (const Section& section : decision.sections) {
    Json paragraphs = Json::array();
    for (const Paragraph& paragraph : section.paragraphs) {
      if (paragraph.sentences.empty()) continue;
      Json sentences = Json::array();
      for (const Sentence& sentence : paragraph.sentences)
        sentences.push_back(sentence_json(sentence));
      paragraphs.push_back(fields({{"label", paragraph.label},
                                   {"numbered", paragraph.is_numbered},
                                   {"sentences", std::move(sentences)}}));
    }
    sections.push_back(fields({{"title", section.title},
                               {"table", section.table},
                               {"paragraphs", std::move(paragraphs)}}));
  }
  return fields(
      {{"headline", sentence_json(decision.headline)}, {"sections", std::move(sections)}});
}

}  // namespace bcsim::decision
