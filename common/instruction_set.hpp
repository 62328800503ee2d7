// Compiles a loop twice, for any CPU and for those with AVX2, and picks one at run time.
#pragma once

#include <cstdint>

namespace bcsim {

enum class InstructionSet : uint8_t { portable, avx2 };

#ifdef __x86_64__

inline InstructionSet best_instruction_set() {
  return __builtin_cpu_supports("avx2") ? InstructionSet::avx2 : InstructionSet::portable;
}

template <class Loop>
[[gnu::target("avx2"), gnu::flatten]] void run_with_avx2(const Loop& loop) {
  loop();
}

// Only what is inlined into `loop` is compiled for AVX2.
template <class Loop>
void run_with(InstructionSet instructions, const Loop& loop) {
  instructions == InstructionSet::avx2 ? run_with_avx2(loop) : loop();
}

#else

inline InstructionSet best_instruction_set() { return InstructionSet::portable; }

template <class Loop>
void run_with(InstructionSet /*instructions*/, const Loop& loop) {
  loop();
}

#endif

}  // namespace bcsim
