#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include <unistd.h>

#include "common/error.hpp"
#include "common/text.hpp"
#include "traces/block_index.hpp"
#include "traces/formats/binary/oracle_general.hpp"
#include "traces/formats/writers/row_writer.hpp"

namespace bcsim {
namespace {

struct [[gnu::packed]] OracleRecord {
  uint32_t time;
  uint64_t id;
  uint32_t size;
  int64_t next;
};
static_assert(sizeof(OracleRecord) == oracle_record_bytes);

// Records in a temporary file, which has no name and so cannot be left behind.
class RecordSpool {
 public:
  RecordSpool() {
    std::error_code ignored;
    folder_ = std::filesystem::temp_directory_path(ignored).string();
    std::string path = folder_ + "/bcsim-XXXXXX";
    errno = ENOENT;
    if (folder_.empty() || (descriptor_ = mkstemp(path.data())) < 0) refuse();
    unlink(path.c_str());
  }
  RecordSpool(const RecordSpool&) = delete;
  RecordSpool& operator=(const RecordSpool&) = delete;
  ~RecordSpool() { close(descriptor_); }

  void put(std::span<OracleRecord> records, uint64_t first) { transfer(pwrite, records, first); }
  void get(std::span<OracleRecord> records, uint64_t first) { transfer(pread, records, first); }

 private:
  template <class Call>
  void transfer(Call call, std::span<OracleRecord> records, uint64_t first) {
    auto offset = static_cast<off_t>(first * sizeof(OracleRecord));
    for (std::span<std::byte> rest = std::as_writable_bytes(records); !rest.empty();) {
      const ssize_t count = call(descriptor_, rest.data(), rest.size(), offset);
      if (count <= 0) refuse();
      rest = rest.subspan(count);
      offset += count;
    }
  }

  [[noreturn]] void refuse() const {
    fail("cannot use a temporary file in '{}': {}; set TMPDIR to a folder with room", folder_,
         std::generic_category().message(errno));
  }

  std::string folder_;
  int descriptor_ = -1;
};

// A record points ahead to the next of its id, so all are spooled and then linked from the end.
// Until then, `next` holds the dense block id.
class OracleGeneralWriter final : public RowWriter {
 public:
  OracleGeneralWriter(Output& output, TraceNotes& notes)
      : output_(output), notes_(notes), index_(notes.files) {}

  size_t write(std::span<Access> rows, std::span<const BlockKey> keys) override {
    index_.assign(rows, keys);
    batch_.clear();
    for (size_t i = 0; i < rows.size(); ++i) {
      const Access& row = rows[i];
      if (drops(row.op == Op::resident, "the listing of the cache (a replay will start cold)"))
        continue;
      if (drops(row.op == Op::total, "the exact totals of the sample")) continue;
      if (drops(row.op != Op::read, "rows other than reads")) continue;
      renumber_ |= drops(keys[i].file != 0, "names of keys and files (blocks are renumbered)");
      drops(row.heap_size != row.size || row.disk_size != row.size, "heap and disk sizes");
      drops(row.type != BlockType::data, "block types");
      drops(row.in_memory(), "in-memory flags");
      drops(!row.caching(), "caching flags (every read will cache)");
      drops(row.tenant != 0, "tenants");
      drops(row.family != 0, "families");
      drops(row.untyped(), "which reads were untyped");
      drops((row.flags & (Access::observed_hit_flag | Access::observed_miss_flag)) != 0,
            "observed hits");
      if (row.time != no_time) {
        seconds_ = static_cast<uint32_t>(std::clamp<Nanos>(row.time / second, 0, UINT32_MAX));
        drops(row.time % second != 0, "fractions of a second");
        drops(row.time / second != seconds_, "times before 1970 or after 2105");
      }
      batch_.push_back({seconds_, keys[i].offset, row.size, row.block});
    }
    spool_.put(batch_, records_);
    records_ += batch_.size();
    return batch_.size();
  }

  void finish() override {
    link_records();
    for (uint64_t first = 0; first < records_; first += batch_.size()) {
      batch_.resize(std::min(records_ - first, records_per_step));
      spool_.get(batch_, first);
      output_.write({reinterpret_cast<const char*>(batch_.data()), std::span(batch_).size_bytes()});
    }
    drops(notes_.sample_rate != 1, "the sample rate (sizes will not be scaled)");
    drops(notes_.setup.has_value(), "the server's set-up");
    drops(notes_.dropped_rows > 0, "the count of rows that the capture lost");
    if (!dropped_.empty()) {
      notes_.warnings.push_back(fmt::format("oracleGeneral drops {}; csv and bcsim keep everything",
                                            join(dropped_, ", ")));
    }
  }

 private:
  static constexpr uint64_t records_per_step = 16384;

  bool drops(bool lost, std::string_view what) {
    if (lost && std::ranges::find(dropped_, what) == dropped_.end()) dropped_.emplace_back(what);
    return lost;
  }

  void link_records() {
    const FlatArray<int64_t> next_position(index_.blocks());  // from 1; 0 for never
    for (uint64_t first = records_; first > 0;) {
      batch_.resize(std::min(first, records_per_step));
      first -= batch_.size();
      spool_.get(batch_, first);
      for (size_t i = batch_.size(); i-- > 0;) {
        const auto block = static_cast<size_t>(batch_[i].next);
        const auto position = static_cast<int64_t>(first + i + 1);
        const int64_t next = std::exchange(next_position[block], position);
        batch_[i].next = next == 0 ? -1 : next;
        if (renumber_) batch_[i].id = block + 1;
      }
      spool_.put(batch_, first);
    }
  }

  Output& output_;
  TraceNotes& notes_;
  BlockIndex index_;
  RecordSpool spool_;
  std::vector<OracleRecord> batch_;
  uint64_t records_ = 0;
  uint32_t seconds_ = 0;
  bool renumber_ = false;
  std::vector<std::string> dropped_;
};

}  // namespace

std::unique_ptr<RowWriter> oracle_general_writer(Output& output, TraceNotes& notes) {
  return std::make_unique<OracleGeneralWriter>(output, notes);
}

}  // namespace bcsim
