// The whole of bcsim, with one more policy.
#include "policies/byte_queue.hpp"
#include "policies/classic/classic_policy.hpp"
#include "sim/cli/command_line.hpp"

struct Entry {
  uint32_t size;      // kept by ClassicPolicy
  uint32_t position;  // kept by the queues
  bool is_data;
};

// LRU that spares index, bloom and meta blocks while they stay within a share of the cache.
class IndexFirst : public bcsim::ClassicPolicy<IndexFirst, Entry> {
 public:
  static constexpr bcsim::About about{"index-first", "LRU that evicts data blocks first"};

  explicit IndexFirst(const bcsim::CacheContext& context)
      : ClassicPolicy(context),
        share_(context.settings.number({.key = "index-first.share",
                                        .fallback = "0.5",
                                        .help = "Share in which blocks other than data are safe",
                                        .max = 1})) {}

  void on_hit(const bcsim::Access& access) { queue_of(access.block).move_to_back(access.block); }

  void on_insert(const bcsim::Access& access) {
    while (!fits(access)) evict((data_.empty() || over_share() ? others_ : data_).pop());
    admit(access);
    blocks[access.block].is_data = access.category() == bcsim::Category::data;
    queue_of(access.block).push(access.block);
  }

  void on_remove(bcsim::BlockId block) { queue_of(block).erase(block); }

 private:
  using Queue = bcsim::ByteQueue<Entry>;

  Queue& queue_of(bcsim::BlockId block) { return blocks[block].is_data ? data_ : others_; }

  bool over_share() const {
    return static_cast<double>(others_.bytes()) > share_ * static_cast<double>(capacity);
  }

  const double share_;
  Queue data_{blocks};
  Queue others_{blocks};
};

int main(int argc, char** argv) {
  bcsim::register_policy(bcsim::describe<IndexFirst>());
  return bcsim::run_command_line(argc, argv);
}
