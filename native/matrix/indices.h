// Checks indices and pointers. Each function returns the position of the first wrong one, or -1.
#pragma once

#include <span>

namespace eigenpack::matrix {

// Makes 0-based integers of `size` possible indices that count from `base`.
double narrowIndices(std::span<const double> indices, int base, int size, std::span<int> out);

// Gives each entry the number of its compressed row or column. Pointers ascend from `base` to `base + out.size()`.
double expandPointers(std::span<const double> pointers, int base, std::span<int> out);

// An entry is wrong when an earlier one lies on the other side of the diagonal.
double firstAcrossDiagonal(std::span<const int> i, std::span<const int> j);

}  // namespace eigenpack::matrix
