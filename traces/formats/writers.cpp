#include "traces/formats/writers.hpp"

#include <array>
#include <filesystem>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/formats/binary/compact.hpp"
#include "traces/formats/writers/row_writer.hpp"

namespace bcsim {
namespace {

struct OutputFormat {
  std::string_view name;
  decltype(&csv_writer) make_writer;
};

constexpr std::array<OutputFormat, 3> writable_formats = {
    {{"csv", csv_writer}, {"oracleGeneral", oracle_general_writer}, {"bcsim", compact_writer}}};

const OutputFormat& output_format(const std::string& path, std::string_view name) {
  std::string wanted = lower_case(name);
  if (name.empty()) {
    const std::string extension = content_extension(path);
    const std::string file = lower_case(std::filesystem::path(path).filename().string());
    wanted = extension == ".bcsim" ? "bcsim" : "csv";
    // libCacheSim's traces are named NAME.oracleGeneral or NAME.oracleGeneral.bin.
    if (extension == ".oraclegeneral" || extension == ".bin") {
      if (file.find("oraclegeneral") == std::string::npos) {
        fail(
            "{}: .bin could be either binary format; end the name with .bcsim or .oracleGeneral, "
            "or pass --to",
            path);
      }
      wanted = "oraclegeneral";
    }
  }
  for (const OutputFormat& format : writable_formats) {
    if (lower_case(format.name) == wanted) return format;
  }
  fail("cannot write the format {}; use one of: {}", quoted_value(name),
       join(output_formats(), ", "));
}

}  // namespace

std::vector<std::string> output_formats() {
  std::vector<std::string> names;
  names.reserve(writable_formats.size());
  for (const OutputFormat& format : writable_formats) names.emplace_back(format.name);
  return names;
}

uint64_t write_trace(RowSource& source, TraceNotes& notes, const std::string& path,
                     std::string_view format) {
  const auto make_writer = output_format(path, format).make_writer;
  Output output(path);
  if (make_writer != csv_writer && output.is_terminal())
    fail("a terminal cannot show a binary trace; name a file with -o, or use --to csv");
  std::vector<Access> rows(compact_most_rows);
  std::vector<BlockKey> keys(compact_most_rows);
  // Full batches make the output independent of how the input happened to arrive.
  const auto fill = [&] {
    size_t filled = 0;
    for (size_t count = 1; count > 0 && filled < rows.size(); filled += count) {
      count = source.read(std::span(rows).subspan(filled), std::span(keys).subspan(filled));
    }
    return filled;
  };
  size_t count = fill();
  const auto writer = make_writer(output, notes);
  uint64_t written = 0;
  for (; count > 0; count = count < rows.size() ? 0 : fill()) {
    written += writer->write(std::span(rows).first(count), std::span(keys).first(count));
  }
  writer->finish();
  output.commit();
  return written;
}

}  // namespace bcsim
