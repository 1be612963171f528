// Goes round the mistakes by which LAPACK's shortcuts for orders 1 and 2 return a wrong eigenvalue with INFO = 0. Each
// correction poses an equivalent problem, so it is also right for a library without the mistake.
#pragma once

#include <functional>
#include <string_view>

#include "lapack/call.h"

namespace eigenpack::lapack {

// Calls `run` once, with these arguments or with others.
using Correction = void (*)(Addresses words, const std::function<void(const Addresses&)>& run);

// Null for a routine that needs none.
Correction correctionFor(std::string_view routine);

}  // namespace eigenpack::lapack
