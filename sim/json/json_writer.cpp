#include "sim/json/json_writer.hpp"

#include <deque>

#include <nlohmann/json.hpp>

#include "common/output_file.hpp"

namespace bcsim {
namespace {

// A deferred array is an empty binary value, whose subtype is its place here. Only the main thread
// makes results into JSON.
std::deque<std::function<void(const ItemSink&)>>& deferred_lists() {
  static std::deque<std::function<void(const ItemSink&)>> lists;
  return lists;
}

// It lays the text out as the library's dump(2) does.
class JsonWriter {
 public:
  explicit JsonWriter(OutputFile* file) : file_(file) {}

  // Returns the text that has not gone to the file.
  std::string write_all(const Json& json) {
    write(json, 0);
    return std::move(text_ += '\n');
  }

 private:
  static constexpr size_t bytes_per_write = 1 << 20;

  void write(const Json& json, size_t depth) {
    if (!json.is_structured() && !json.is_binary()) {
      text_ += json.dump(-1, ' ', false, Json::error_handler_t::replace);
      return;
    }
    bool is_empty = true;
    const auto begin_item = [&] {
      if (!std::exchange(is_empty, false)) text_ += ',';
      begin_line(depth + 1);
    };
    text_ += json.is_object() ? '{' : '[';
    if (json.is_object()) {
      for (const auto& [key, member] : json.items()) {
        begin_item();
        write(key, depth);
        text_ += ": ";
        write(member, depth + 1);
      }
    } else {
      for_each_item(json, [&](const Json& item) {
        begin_item();
        write(item, depth + 1);
      });
    }
    if (!is_empty) begin_line(depth);
    text_ += json.is_object() ? '}' : ']';
  }

  void begin_line(size_t depth) {
    if (file_ != nullptr && text_.size() >= bytes_per_write) file_->write(std::exchange(text_, {}));
    text_.append(1, '\n').append(2 * depth, ' ');
  }

  OutputFile* const file_;
  std::string text_;
};

}  // namespace

Json deferred_array(std::function<void(const ItemSink&)> list) {
  deferred_lists().push_back(std::move(list));
  return Json::binary({}, deferred_lists().size() - 1);
}

void for_each_item(const Json& array, const ItemSink& take) {
  if (array.is_binary()) return deferred_lists().at(array.get_binary().subtype())(take);
  for (const Json& item : array) take(item);
}

std::string json_text(const Json& json) { return JsonWriter(nullptr).write_all(json); }

void write_json(const std::string& path, const Json& json) {
  OutputFile file(path);
  file.write(JsonWriter(&file).write_all(json));
  file.commit();
}

}  // namespace bcsim
