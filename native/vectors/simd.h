// The two loops under all work on a basis, compiled for each instruction set. They run on one thread, over a block of
// rows that fits the cache.
#pragma once

#include "vectors/columns.h"

namespace eigenpack::vectors {

enum class Update { kAssign, kSubtract };

template <class T>
struct BlockKernels {
  // C += Vᴴ X
  void (*addProducts)(In<T> V, In<T> X, Out<T> C);
  // Y = V C, or Y -= V C. Y does not overlap V.
  void (*combine)(In<T> V, In<T> C, Out<T> Y, Update update);
};

// The kernels for the widest instruction set that the processor has. EIGENPACK_SIMD=avx2 or =portable sets a ceiling.
template <class T>
const BlockKernels<T>& blockKernels();

// 'avx512', 'avx2' or 'portable'.
const char* instructionSet();

}  // namespace eigenpack::vectors
