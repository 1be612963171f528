// Gram–Schmidt in the inner product xᴴ W y, which reaches W by reverse communication.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "vectors/vectors.h"

namespace eigenpack::krylov {

using namespace vectors;

// Does for one vector w what `orthonormalize` does, a pass at a time.
template <class T>
class WeightedGramSchmidt {
 public:
  // `h` has V.cols entries, or is null.
  WeightedGramSchmidt(In<T> V, T* w, T* h) : V_(V), w_(w), h_(h), c_(V.cols) {
    if (h) std::fill_n(h, V.cols, T(0));
  }

  // Takes z = W w. Returns beta, or nothing when it needs W w again.
  std::optional<double> pass(const T* z) {
    const int n = V_.rows;
    const double square = std::real(dot(n, w_, z)), length = std::sqrt(std::max(square, 0.0));
    if (passes_++ == 0) original_ = length;
    if (!(length * scale_ > std::numeric_limits<double>::epsilon() * original_) || passes_ > 5) return 0;
    // Near the null space of W a length can be all rounding error. It then does not survive the scaling of w.
    if (std::exchange(doubtful_, false) && std::abs(length - 1) > 0x1p-20) return 0;

    innerProducts<T>(V_, {z, n}, {c_.data(), V_.cols});
    subtractProduct<T>(V_, {c_.data(), V_.cols}, {w_, n});
    for (int j = 0; h_ && j < V_.cols; ++j) h_[j] += scale_ * c_[j];
    const double removed = absSquared(norm(V_.cols, c_.data()));
    if (removed > square / 2) return std::nullopt;

    const double beta = std::sqrt(square - removed);
    divide(n, w_, beta, w_);
    scale_ *= beta;
    doubtful_ = beta < 0x1p-16 * original_ && !std::exchange(checked_, true);
    return doubtful_ ? std::nullopt : std::optional(scale_);
  }

 private:
  In<T> V_;
  T *w_, *h_;
  std::vector<T> c_;
  int passes_ = 0;
  double original_ = 0;
  double scale_ = 1;  // what w has been divided by
  bool doubtful_ = false, checked_ = false;
};

}  // namespace eigenpack::krylov
