// Compiles a loop once for each instruction set, and runs the best.
#pragma once

#include "vectors/instructions.h"

// The code takes its instruction set from the function that it is inlined into.
#define EIGENPACK_INLINE [[gnu::always_inline]] inline

namespace eigenpack::vectors {

// Vectors of W doubles.
template <int W>
struct Lanes {
  typedef double Vector __attribute__((vector_size(8 * W)));
  typedef double Unaligned __attribute__((vector_size(8 * W), aligned(8), may_alias));
};

#ifdef __x86_64__
template <class Body, class... Arguments>
EIGENPACK_AVX2 void runWithAvx2(Arguments&&... arguments) {
  Body::template run<4>(arguments...);
}

template <class Body, class... Arguments>
EIGENPACK_AVX512 void runWithAvx512(Arguments&&... arguments) {
  Body::template run<8>(arguments...);
}
#endif

// Calls Body::run<W>, an EIGENPACK_INLINE function, where W is the number of doubles in a register: 2, 4 or 8.
template <class Body, InstructionSet Widest = kAvx512, class... Arguments>
void vectorized(Arguments&&... arguments) {
#ifdef __x86_64__
  static const InstructionSet available = instructionSet();
  if constexpr (Widest == kAvx512) {
    if (available == kAvx512) return runWithAvx512<Body>(arguments...);
  }
  if (available != kPortable) return runWithAvx2<Body>(arguments...);
#endif
  Body::template run<2>(arguments...);
}

}  // namespace eigenpack::vectors
