// The implicitly restarted Arnoldi and Lanczos methods of ARPACK, as an engine.
#pragma once

#include "krylov/engine.h"

namespace eigenpack::arpack {

template <class T>
std::unique_ptr<krylov::Engine<T>> makeEngine(const krylov::Setup<T>& setup);

}  // namespace eigenpack::arpack
