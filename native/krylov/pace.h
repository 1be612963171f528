// How many steps to take between two orthogonalizations against the whole basis.
#pragma once

#include <algorithm>

namespace eigenpack::krylov {

// A run that is too long costs only the products with OP that are thrown away. The length therefore creeps up while
// runs succeed, and each failure cuts it and doubles the wait before it grows again.
class Pace {
 public:
  explicit Pace(int length) : length_(length) {}

  // 1 means no runs.
  int length() const { return length_; }

  void succeeded(int steps) {
    if ((streak_ += steps) < patience_) return;
    streak_ = 0;
    length_ = std::min(kLongest, length_ + 1 + length_ / 2);
  }

  // Only the first `steps` of a run were of use.
  void failed(int steps) {
    streak_ = 0;
    patience_ = std::min(2 * patience_ + 32, 1 << 20);
    length_ = std::max(1, steps * 3 / 4);
  }

 private:
  static constexpr int kLongest = 32;
  int length_, streak_ = 0, patience_ = 4;
};

}  // namespace eigenpack::krylov
