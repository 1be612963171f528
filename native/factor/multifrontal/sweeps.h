// The factors of a run of fronts, and the two sweeps of a solve over them.
#pragma once

#include <vector>

#include "core/buffer.h"

namespace eigenpack::factor::multifrontal {

// Each sweep is bound by the speed of memory, so it reads one stream with no gaps.
template <class T>
struct FrontFactors {
  int first;  // The step of its first pivot. The others follow.
  int pivots;
  int rest;        // The rows, and the columns, that are not pivots.
  const T* lower;  // L by columns, below the diagonal.
  const T* upper;  // U by rows from the last, each from the reciprocal of its diagonal entry on.
};

template <class T>
struct Sweeps {
  std::vector<FrontFactors<T>> fronts;
  std::vector<int> rows;  // For each front in turn, where the rest of its rows and columns lie in x.
  std::vector<int> columns;
  Buffer<T> scratch;  // As long as the largest front.

  void forward(T* x);   // x = L⁻¹x
  void backward(T* x);  // x = U⁻¹x
};

}  // namespace eigenpack::factor::multifrontal
