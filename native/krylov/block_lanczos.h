// Thick-restart Lanczos on a block of vectors, for a Hermitian operator whose product with several vectors takes little
// longer than with one. In the decomposition of krylov/engine.h, f has `Setup::width` columns.
//
// It takes more products than the method on one vector, but far fewer passes over the operator and the basis, and it
// finds as many copies of a repeated value as the block has columns. It does not report its filter.
#pragma once

#include "krylov/engine.h"

namespace eigenpack::krylov {

// For T = double and Complex.
template <class T>
std::unique_ptr<Engine<T>> makeBlockLanczos(const Setup<T>& setup);

}  // namespace eigenpack::krylov
