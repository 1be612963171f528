// Stewart's Krylov–Schur method, which for a Hermitian operator is Wu and Simon's thick-restart Lanczos method.
#pragma once

#include "krylov/engine.h"

namespace eigenpack::krylov {

// For T = double and Complex.
template <class T>
std::unique_ptr<Engine<T>> makeKrylovSchur(const Setup<T>& setup);

}  // namespace eigenpack::krylov
