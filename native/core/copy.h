// The copy that a call makes of a large input, on the event loop, where every millisecond counts.
#pragma once

#include <span>

namespace eigenpack {

// Copies into fresh memory of the same length, and returns whether all that was written is finite.
bool copyFinite(std::span<const double> from, std::span<double> to);

bool isAllFinite(std::span<const double> values);

}  // namespace eigenpack
