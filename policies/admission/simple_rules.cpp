#include "common/flat_array.hpp"
#include "policies/admission/rule.hpp"

namespace bcsim {
namespace {

// Counts exactly, where a real cache would use a Bloom filter or a sketch.
class ReadCountRule : public AdmissionRule {
 public:
  ReadCountRule(uint32_t reads, uint64_t halving_bytes)
      : needed_(reads), halving_bytes_(halving_bytes) {}

  void grow(uint32_t blocks) override { counts_.grow(blocks); }

  void note_read(const Access& access) override {
    if (bytes_read_ >= halving_bytes_) {
      bytes_read_ = 0;
      ++period_;
    }
    bytes_read_ += access.size;
    const uint32_t reads = reads_of(access.block);
    counts_[access.block] = {reads == UINT32_MAX ? reads : reads + 1, period_};
  }

  bool admits(const Access& access) override { return reads_of(access.block) >= needed_; }

 private:
  // A count is halved only when it is next needed, once for each period that has ended since.
  struct Count {
    uint32_t reads;
    uint32_t period;
  };

  uint32_t reads_of(BlockId block) const {
    const uint32_t halvings = period_ - counts_[block].period;
    return halvings < 32 ? counts_[block].reads >> halvings : 0;
  }

  const uint32_t needed_;
  const uint64_t halving_bytes_;
  uint64_t bytes_read_ = 0;  // in this period
  uint32_t period_ = 0;
  FlatArray<Count> counts_;
};

class SizeRule : public AdmissionRule {
 public:
  explicit SizeRule(uint64_t largest) : largest_(largest) {}
  bool admits(const Access& access) override { return access.size <= largest_; }

 private:
  const uint64_t largest_;
};

class ChanceRule : public AdmissionRule {
 public:
  ChanceRule(double probability, Random random) : probability_(probability), random_(random) {}
  bool admits(const Access& /*access*/) override { return random_.fraction() < probability_; }

 private:
  const double probability_;
  Random random_;
};

}  // namespace

std::unique_ptr<AdmissionRule> admit_after_reads(uint32_t reads, uint64_t halving_bytes) {
  return std::make_unique<ReadCountRule>(reads, halving_bytes);
}

std::unique_ptr<AdmissionRule> admit_up_to(uint64_t bytes) {
  return std::make_unique<SizeRule>(bytes);
}

std::unique_ptr<AdmissionRule> admit_by_chance(double probability, Random random) {
  return std::make_unique<ChanceRule>(probability, random);
}

}  // namespace bcsim
