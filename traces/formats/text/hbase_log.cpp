#include "traces/formats/text/hbase_log.hpp"

#include <algorithm>
#include <unordered_map>

#include "common/error.hpp"
#include "common/random.hpp"
#include "common/text.hpp"
#include "traces/formats/text/line_source.hpp"
#include "traces/formats/text/numbers.hpp"
#include "traces/formats/text/times.hpp"
#include "traces/formats/text/words.hpp"

namespace bcsim {
namespace {

constexpr std::string_view logged_block_start = "[blockType=";
constexpr std::string_view logged_block_end = ", nextBlockOnDiskSize=";

bool mentions(std::string_view text, std::string_view words) {
  return text.find(words) != std::string_view::npos;
}

// What follows the first `label`, up to a comma, a bracket or a space; empty without the label.
std::string_view logged_value(std::string_view text, std::string_view label) {
  const size_t at = text.find(label);
  if (at == std::string_view::npos) return {};
  text = trim(text.substr(at + label.size()));
  return text.substr(0, text.find_first_of(",] "));
}

uint64_t stable_hash(std::string_view text, uint64_t hash) {
  for (const char letter : text) hash = (hash ^ static_cast<uint8_t>(letter)) * 0x100000001b3;
  return mix_bits(hash);
}

// What HFileBlock.toString() prints.
struct LoggedBlock {
  explicit LoggedBlock(std::string_view text) {
    // The first bytes of the block are a user's, and can look like any label.
    const size_t data = text.find(", dataBeginsWith=");
    const size_t context = text.rfind(", fileContext=");
    if (data == text.npos || context == text.npos || context < data ||
        !mentions(text.substr(context), logged_block_end)) {
      fail("the block's description is cut short");
    }
    const std::string_view header = text.substr(0, data);
    const auto number = [&](std::string_view label) {
      return Request::block_bytes(whole_number(logged_value(header, label), "block's size"));
    };
    type = parse_block_type(logged_value(header, logged_block_start));
    offset = whole_number(logged_value(header, "fileOffset="), "block's offset");
    unpacked_bytes = uint64_t{number("headerSize=")} + number("uncompressedSizeWithoutHeader=");
    disk_bytes = number("getOnDiskSizeWithHeader=");
    file = logged_value(text.substr(context), ", name=");
    table = logged_value(text.substr(context), ", tableName=");
    shape = stable_hash(logged_value(header, "prevBlockOffset="),
                        mix_bits(offset) ^ mix_bits(unpacked_bytes << 32 ^ disk_bytes));
    const bool unpacked = logged_value(header, "isUnpacked=") == "true";
    likeness = unpacked ? stable_hash(text.substr(data, context - data), shape) : shape;
  }

  // A file's root index, file info and Bloom metadata are read when it opens, past the cache; and
  // hits on meta blocks are not logged.
  bool is_looked_up() const {
    return category_of(type) == Category::data || type == BlockType::leaf_index ||
           type == BlockType::intermediate_index || type == BlockType::bloom_chunk;
  }

  void describe(Access& access) const {
    constexpr uint64_t serialized_extra = 13;
    constexpr uint64_t objects_on_heap = 340;  // with compressed references
    const uint64_t size = unpacked_bytes + serialized_extra;
    const uint64_t checksums = 4 * ((unpacked_bytes + 16383) / 16384);
    access.type = type;
    access.size = Request::block_bytes(size);
    access.disk_size = Request::block_bytes(std::min(size, disk_bytes + serialized_extra));
    access.heap_size = Request::block_bytes((size + checksums + objects_on_heap + 7) / 8 * 8);
  }

  BlockType type;
  uint64_t offset;
  uint64_t unpacked_bytes;
  uint64_t disk_bytes;
  std::string_view file;  // empty for most blocks that come from a cache
  std::string_view table;
  uint64_t shape;     // a hash of where the block lies and how long it is
  uint64_t likeness;  // of that and its first bytes, unless those are still compressed
};

// Gives a name to blocks that are logged without one, from earlier lines that look the same.
class BlockNamer {
 public:
  explicit BlockNamer(ReaderContext& context) : context_(context) {}

  bool knows(const LoggedBlock& block) const { return find(block) != nullptr; }

  BlockKey key_of(const LoggedBlock& block) {
    Names& files = context_.notes().files;
    const BlockKey* const known = find(block);
    // A block that began without a name keeps its stand-in, or it would count as two.
    if (known != nullptr && (block.file.empty() || files[known->file] == stand_in)) return *known;
    if (!block.file.empty()) {
      return keys_[block.likeness] = {block.offset, files.intern(as_utf8(block.file))};
    }
    context_.assume(
        "blocks that were cached before the log began have no file name, so they outlive their "
        "files, and two with the same place, sizes and first bytes count as one");
    return keys_[block.likeness] = {block.likeness >> 1, files.intern(stand_in)};
  }

 private:
  static constexpr std::string_view stand_in = "(unnamed)";

  const BlockKey* find(const LoggedBlock& block) const {
    auto found = keys_.find(block.likeness);
    if (found == keys_.end()) found = keys_.find(block.shape);
    return found == keys_.end() ? nullptr : &found->second;
  }

  ReaderContext& context_;
  std::unordered_map<uint64_t, BlockKey> keys_;
};

class HbaseLogSource final : public LineSource {
 public:
  HbaseLogSource(Input input, ReaderContext& context)
      : LineSource(std::move(input), context, "ignore"), namer_(context.carried<BlockNamer>()) {
    context.warn(
        "a log cannot show in-memory families, scans that do not cache, or cache-on-write into "
        "LruBlockCache; the capture agent can");
    context.assume(
        "reads are the TRACE lines of HFileReaderImpl (hits) and HFileBlock (misses); all but "
        "those of compactions cache their block; heap sizes are estimated");
  }

 private:
  bool parse(std::string_view line, Request& request) override {
    const size_t start = line.find(logged_block_start);
    const std::string_view event = line.substr(0, start);
    if (start != std::string_view::npos) {
      if (!parse_block_event(event, line.substr(start), request)) return false;
    } else if (mentions(line, logged_block_end)) {
      fail("the logger cut the start off this message, so its layout needs %m for %.1000m");
    } else if (const std::string_view file = logged_value(line, "On close, file="); !file.empty()) {
      request.access.op = Op::evict_file;
      request.key.file = context().notes().files.intern(as_utf8(file));
    } else {
      return false;
    }
    if (event.size() > 23 && event[4] == '-' && event[13] == ':') {
      request.access.time = parse_time(event.substr(0, event.find(' ', 11)));
    }
    return true;
  }

  bool parse_block_event(std::string_view event, std::string_view text, Request& request) {
    const bool hit = event.ends_with("rom Cache ");
    const bool written = event.ends_with(", item=") && mentions(event, "Caching key=");
    if (!hit && !written && !event.ends_with("Read ")) return false;
    LoggedBlock block(text);
    if (!block.is_looked_up()) return false;
    const bool prefetched = mentions(event, "hfile-prefetch");
    // BucketCache also logs the insert that follows a miss.
    if ((written && namer_.knows(block)) || (hit && prefetched)) return false;
    if (written) {
      const std::string_view key = logged_value(event, "Caching key=");
      block.file = key.substr(0, key.rfind('_'));
    }
    Access& access = request.access;
    block.describe(access);
    request.key = namer_.key_of(block);
    if (!block.table.empty()) access.tenant = context().tenant(as_utf8(block.table));
    if (written || prefetched) {
      access.op = Op::insert;
    } else {
      access.flags = hit ? Access::observed_hit_flag : Access::observed_miss_flag;
      if (mentions(event, "Compactions-")) access.flags |= Access::no_caching_flag;
    }
    return true;
  }

  BlockNamer& namer_;
};

Match match_hbase_log(const Head& head) {
  const auto some_line_has = [&](std::string_view words) {
    return std::ranges::any_of(head.lines,
                               [&](const std::string& line) { return mentions(line, words); });
  };
  if (some_line_has(logged_block_end)) return Match::certain;
  if (head.is_text && mentions(head.bytes, logged_block_end)) return Match::certain;
  return some_line_has(" INFO  [") || some_line_has(" TRACE [") ? Match::conceivable : Match::none;
}

}  // namespace

Format hbase_log_format() {
  return {"hbase-log", "a RegionServer's TRACE log", match_hbase_log,
          [](Input input, const Head&, ReaderContext& context) {
            return std::make_unique<HbaseLogSource>(std::move(input), context);
          }};
}

}  // namespace bcsim
