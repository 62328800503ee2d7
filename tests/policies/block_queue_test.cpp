#include "policies/block_queue.hpp"

#include <list>

#include "common/random.hpp"
#include "tests/support/catch.hpp"

namespace bcsim {

TEST_CASE("a block queue keeps a list's order through wrapping, compaction and growth") {
  struct Entry {
    uint32_t position;
  };
  constexpr uint32_t blocks = 3000;
  Tallies tallies;
  BlockTable<Entry> table{Observer(tallies)};
  table.grow(blocks);
  BlockQueue<Entry> queue(table);
  std::list<BlockId> list;
  std::vector<std::list<BlockId>::iterator> places(blocks, list.end());

  Random random(1);
  uint64_t wrong_pops = 0;
  for (int step = 0; step < 200'000; ++step) {
    // Phases without pops make the ring fill with stale places.
    const bool popping = step / 20'000 % 2 == 1 && !list.empty() && random.below(2) == 0;
    const auto block = popping ? list.front() : static_cast<BlockId>(random.below(blocks));
    if (places[block] == list.end()) {
      queue.push(block);
    } else {
      list.erase(std::exchange(places[block], list.end()));
      if (popping) {
        if (queue.pop() != block) ++wrong_pops;
        continue;
      }
      queue.move_to_back(block);
    }
    places[block] = list.insert(list.end(), block);
  }
  std::list<BlockId> queued;
  queue.for_each([&](BlockId block) { queued.push_back(block); });
  CHECK(wrong_pops == 0);
  CHECK(queued == list);
  CHECK(queue.size() == list.size());
}

}  // namespace bcsim
