#include "traces/formats/versions.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "common/error.hpp"
#include "common/text.hpp"
#include "common/units.hpp"
#include "traces/io/encoding.hpp"

namespace bcsim {
namespace {

struct MemoryStatement {
  std::string_view name;
  std::optional<uint64_t> ServerSetup::*bytes;
};

constexpr std::array<MemoryStatement, 3> memory_statements = {
    {{"heap", &ServerSetup::heap},
     {"xmx", &ServerSetup::xmx},
     {"direct_memory", &ServerSetup::direct_memory}}};

// One word, whose end cannot be taken for a spreadsheet's padding.
std::string percent_encoded(std::string_view text) {
  std::string word;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<uint8_t>(text[i]);
    const std::string_view special = i + 1 == text.size() ? "%=\"\x7f,;|" : "%=\"\x7f";
    const bool plain = byte > ' ' && special.find(text[i]) == std::string_view::npos;
    word += plain ? std::string(1, text[i]) : fmt::format("%{:02X}", byte);
  }
  return word;
}

// The empty name is "%00", so that it is still a word.
std::string encoded_name(std::string_view name) {
  return name.empty() ? "%00" : percent_encoded(name);
}

std::string percent_decoded(std::string_view word) {
  word = trim(word);
  std::string text;
  for (size_t i = 0; i < word.size(); ++i) {
    auto byte = static_cast<uint8_t>(word[i]);
    if (uint8_t coded = 0; byte == '%' && i + 2 < word.size()) {
      const char* const end = word.data() + i + 3;
      if (std::from_chars(end - 2, end, coded, 16).ptr == end) {
        byte = coded;
        i += 2;
      }
    }
    if (byte != 0) text += static_cast<char>(byte);
  }
  return as_utf8(text);
}

std::string encoded_pair(const ServerSetup::Properties::value_type& pair) {
  return encoded_name(pair.first) + "=" + percent_encoded(pair.second);
}

void decode_pair(std::string_view text, ServerSetup::Properties& into) {
  const size_t equals = text.find('=');
  if (equals == 0 || equals == std::string_view::npos) {
    fail("{} is not of the form KEY=VALUE", quoted_value(text));
  }
  into[percent_decoded(text.substr(0, equals))] = percent_decoded(text.substr(equals + 1));
}

void decode_family(std::string_view text, ServerSetup& setup) {
  const std::vector<std::string> words = split(text, ' ');
  if (words.size() < 2 || words[1].find('=') != std::string::npos) {
    fail("{} is not of the form TABLE FAMILY KEY=VALUE ...", quoted_value(text));
  }
  auto& attributes = setup.families[percent_decoded(words[0])][percent_decoded(words[1])];
  for (size_t i = 2; i < words.size(); ++i) decode_pair(words[i], attributes);
}

void encode_setup(const ServerSetup& setup, std::vector<std::string>& lines) {
  if (!setup.name.empty()) lines.push_back("server: " + percent_encoded(setup.name));
  if (!setup.release.empty()) lines.push_back("release: " + percent_encoded(setup.release));
  for (const auto& [name, field] : memory_statements) {
    if (const auto& bytes = setup.*field) lines.push_back(fmt::format("{}: {}", name, *bytes));
  }
  for (const auto& pair : setup.properties) lines.push_back("property: " + encoded_pair(pair));
  for (const auto& [table, families] : setup.families) {
    for (const auto& [family, attributes] : families) {
      lines.push_back(fmt::format("family: {} {}", encoded_name(table), encoded_name(family)));
      for (const auto& pair : attributes) lines.back() += " " + encoded_pair(pair);
    }
  }
}

}  // namespace

void require_known_version(uint64_t version) {
  if (version < 1 || version > newest_trace_version) {
    fail("the trace has version {} and this bcsim reads versions up to {}; upgrade bcsim", version,
         newest_trace_version);
  }
}

uint32_t version_for(std::span<const Access> rows, const std::vector<std::string>& statements,
                     const TraceNotes& notes) {
  uint32_t version = 1;
  for (const std::string& statement : statements)
    version = std::max(version, *version_of_statement(statement.substr(0, statement.find(':'))));
  if (notes.has_ranges || std::ranges::any_of(rows, &Access::is_note)) return 3;
  return std::max(version, std::ranges::any_of(rows, is_version_2) ? 2U : 1U);
}

std::optional<uint32_t> version_of_statement(std::string_view name) {
  if (name == "server" || name == "totals" || name == "sample_seed") return 3;
  if (name == "listed" || name == "release" || name == "property" || name == "family" ||
      name == "measured" || std::ranges::count(memory_statements, name, &MemoryStatement::name) > 0)
    return 2;
  return std::nullopt;
}

void take_statement(std::string_view name, std::string_view value, ReaderContext& context) {
  if (!version_of_statement(name)) fail("the statement {} is unknown", quoted_value(name));
  at_place(name, [&] {
    if (name == "listed" || name == "totals") {
      if (parse_flag(value)) name == "listed" ? context.set_listed() : context.set_totals();
      return;
    }
    if (name == "sample_seed") {
      uint64_t seed = 0;
      const char* const end = value.data() + value.size();
      const auto [rest, error] = std::from_chars(value.data(), end, seed);
      if (error != std::errc() || rest != end)
        fail("{} is not a whole number of 64 bits", quoted_value(value));
      context.set_sample_seed(seed);
      return;
    }
    ServerSetup part;
    if (name == "server") part.name = percent_decoded(value);
    if (name == "release") part.release = percent_decoded(value);
    if (name == "property") decode_pair(value, part.properties);
    if (name == "measured") decode_pair(value, part.measured);
    if (name == "family") decode_family(value, part);
    for (const MemoryStatement& memory : memory_statements) {
      if (name == memory.name) part.*memory.bytes = parse_bytes(value);
    }
    context.add_setup(part);
  });
}

std::vector<std::string> StatementWriter::take_new() {
  std::vector<std::string> lines;
  if (!std::exchange(started_, true)) {
    if (notes_.listed) lines.emplace_back("listed: 1");
    if (notes_.has_totals)
      lines.insert(lines.end(), {"totals: 1", fmt::format("sample_seed: {}", notes_.sample_seed)});
    if (notes_.setup) encode_setup(*notes_.setup, lines);
  }
  if (notes_.setup && notes_.setup->measured != measured_) {
    measured_ = notes_.setup->measured;
    for (const auto& pair : measured_) lines.push_back("measured: " + encoded_pair(pair));
  }
  return lines;
}

}  // namespace bcsim
