// The two loops under all work on a basis. They run on one thread, over a block of rows that fits the cache.
#pragma once

#include "vectors/columns.h"

namespace eigenpack::vectors {

enum class Update { kAssign, kSubtract };

// C += Vᴴ X
template <class T>
void addBlockProducts(In<T> V, In<T> X, Out<T> C);

// Y = V C, or Y -= V C. Y does not overlap V.
template <class T>
void combineBlock(In<T> V, In<T> C, Out<T> Y, Update update);

}  // namespace eigenpack::vectors
