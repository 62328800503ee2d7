#pragma once

#include <algorithm>
#include <vector>

#include "policies/classic/classic_policy.hpp"

namespace bcsim {

struct RankedBlock {
  uint32_t size;
  uint32_t uses;  // since it was inserted, that included
  double rank;
  uint64_t last_use;
  uint64_t first_use;
};

// Evicts the block of lowest rank, and among equals the least recently used. At each use `Self`
// gives `double rank(const RankedBlock&)`, which must not be below the block's previous rank.
//
// A hit does not touch the heap. Each resident block has one claim there, no higher than its true
// standing, and a claim is brought up to date only when it reaches the top.
template <class Self>
class RankedPolicy : public ClassicPolicy<Self, RankedBlock> {
 public:
  using ClassicPolicy<Self, RankedBlock>::ClassicPolicy;

  void on_hit(const Access& access) { use(this->blocks[access.block]); }

  void on_insert(const Access& access) {
    while (!this->fits(access)) this->evict(pop_lowest());
    this->admit(access);
    RankedBlock& entry = this->blocks[access.block];
    entry.uses = 0;
    use(entry);
    entry.first_use = entry.last_use;
    push(access.block);
  }

  void on_remove(BlockId /*block*/) {
    if (2 * void_claims_ > heap_.size()) {
      std::erase_if(heap_, [&](const Claim& claim) { return is_void(claim); });
      std::ranges::make_heap(heap_, Outranks());
      void_claims_ = 0;
    }
    ++void_claims_;
  }

 protected:
  double last_victims_rank() const { return last_victims_rank_; }

 private:
  struct Claim {
    double rank;
    uint64_t last_use;
    BlockId block;
  };

  struct Outranks {
    bool operator()(const Claim& one, const Claim& other) const {
      return one.rank != other.rank ? one.rank > other.rank : one.last_use > other.last_use;
    }
  };

  void use(RankedBlock& entry) {
    if (entry.uses < UINT32_MAX) ++entry.uses;
    entry.rank = static_cast<const Self&>(*this).rank(entry);
    entry.last_use = ++clock_;
  }

  void push(BlockId block) {
    heap_.push_back({this->blocks[block].rank, this->blocks[block].last_use, block});
    std::ranges::push_heap(heap_, Outranks());
  }

  // Left by a block that the trace removed, which may have come back since.
  bool is_void(const Claim& claim) const {
    return !this->contains(claim.block) || claim.last_use < this->blocks[claim.block].first_use;
  }

  BlockId pop_lowest() {
    for (;;) {
      std::ranges::pop_heap(heap_, Outranks());
      const Claim claim = heap_.back();
      heap_.pop_back();
      if (is_void(claim)) {
        --void_claims_;
      } else if (claim.last_use != this->blocks[claim.block].last_use) {
        push(claim.block);
      } else {
        last_victims_rank_ = claim.rank;
        return claim.block;
      }
    }
  }

  std::vector<Claim> heap_;
  size_t void_claims_ = 0;
  uint64_t clock_ = 0;
  double last_victims_rank_ = 0;
};

}  // namespace bcsim
