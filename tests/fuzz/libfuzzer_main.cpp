// The entry point for libFuzzer. scripts/fuzz names the target in BCSIM_FUZZ_TARGET.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using bcsim::fuzz::Target;
  static const Target& target = []() -> const Target& {
    const char* const name = std::getenv("BCSIM_FUZZ_TARGET");
    const auto& all = bcsim::fuzz::targets();
    return all.at(std::ranges::find(all, name != nullptr ? name : "", &Target::name) - all.begin());
  }();
  target.accepts({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
