// The Schur form of a matrix after a similarity that permutes it to block triangular form and scales each block.
#pragma once

#include <vector>

#include "dense/balance.h"

namespace eigenpack::dense {

template <class T>
class BalancedSchur {
 public:
  // Permutes A in place, and plans its scaling. Scaling implies the permutation.
  BalancedSchur(DenseView<T> A, bool permute, ExponentLimit limit);

  // Whether there is a scaling to consider. After reduce, whether one was used.
  bool isScaled() const { return scaled_; }
  // A ← T, or is destroyed if Z is not wanted. It must be wanted if there is a scaling to consider.
  void reduce(DenseView<T> Z, std::span<Complex> values);
  // Turns left and right vectors of the balanced matrix into those of the original, as Scaling::undo does.
  void undo(DenseView<T> left, DenseView<T> right, std::span<const Complex> values = {}) const;

 private:
  DenseView<T> A_;
  ExponentLimit limit_;
  std::vector<Range> blocks_;
  std::vector<int> order_;
  std::vector<double> logs_;  // of the factors that minimize each block's norm
  Scaling scaling_;
  bool scaled_ = false;
};

}  // namespace eigenpack::dense
