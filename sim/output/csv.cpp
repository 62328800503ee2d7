#include "sim/output/csv.hpp"

#include <algorithm>
#include <map>

#include "common/error.hpp"
#include "common/text.hpp"
#include "sim/json/json_writer.hpp"
#include "sim/output/json_fields.hpp"

namespace bcsim {
namespace {

class CsvTable {
 public:
  void add_row(const Json& row) {
    rows_.emplace_back();
    add_cells("", row);
  }

  std::string text() {
    std::string text = join(header_, ",") + "\n";
    for (std::vector<std::string>& row : rows_) {
      row.resize(header_.size());
      text += join(row, ",") + "\n";
    }
    return text;
  }

 private:
  static std::string quoted(const std::string& text) {
    // The apostrophe keeps a spreadsheet from taking a name for a formula.
    std::string cell = (text.find_first_of("=+-@") == 0 ? "'" : "") + terminal_safe(text, '\n');
    if (cell.find_first_of(",\"\n") == std::string::npos) return cell;
    std::string escaped = "\"";
    for (const char letter : cell) escaped.append(letter == '"' ? 2 : 1, letter);
    return escaped + "\"";
  }

  // Arrays are left to the other tables.
  void add_cells(const std::string& name, const Json& value) {
    if (value.is_object()) {
      for (const auto& [key, member] : value.items())
        add_cells(name.empty() ? key : fmt::format("{}.{}", name, key), member);
    } else if (!value.is_array() && !value.is_binary()) {
      const auto [column, is_new] = columns_.emplace(name, header_.size());
      if (is_new) header_.push_back(quoted(name));
      rows_.back().resize(header_.size());
      if (!value.is_null())
        rows_.back()[column->second] =
            value.is_string() ? quoted(value.get<std::string>()) : value.dump();
    }
  }

  std::vector<std::string> header_;
  std::map<std::string, size_t> columns_;
  std::vector<std::vector<std::string>> rows_;
};

void add_csv_parts(CsvTable& csv, const Json& owner, const Json& parts) {
  for_each_item(parts, [&](const Json& part) {
    Json row = owner;
    row.update(part);
    csv.add_row(row);
  });
}

}  // namespace

void require_csv_table(std::string_view table) {
  if (std::ranges::count(split(csv_tables, ','), table) == 0)
    fail("there is no CSV table '{}'; choose one of {}", table, csv_tables);
}

std::string csv_text(const Json& results, std::string_view table) {
  CsvTable csv;
  size_t number = 0;
  for (Json run : results.at("runs")) {
    Json owner = fields({{"run", ++number},
                         {"policy", run.at("policy")},
                         {"capacity_bytes", run.at("capacity_bytes")}});
    if (table != "runs" && run.value("bound", false)) continue;
    if (table == "runs") {
      // Settings go last, so that the figures stand in the same columns for every policy.
      const Json settings = run.value("settings", Json::object());
      run.erase("settings");
      run["settings"] = settings;
      csv.add_row(run);
    } else if (table == "windows") {
      add_csv_parts(csv, owner, run.at("windows"));
    } else if (table == "size-classes") {
      add_csv_parts(csv, owner, run.at("size_classes"));
    } else if (table == "evictions") {
      add_csv_parts(csv, owner, run.at("fairness").at("tenant").at("evictions"));
    } else {
      for (const auto& [name, breakdown] : run.at("fairness").items()) {
        owner["by"] = name;
        add_csv_parts(csv, owner, breakdown.at("groups"));
      }
    }
  }
  return csv.text();
}

}  // namespace bcsim
