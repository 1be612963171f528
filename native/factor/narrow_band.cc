#include "factor/narrow_band.h"

#include "core/job.h"
#include "factor/multifrontal/front.h"

namespace eigenpack::factor {
namespace {

// From here on the solves of fronts, which take several vectors at once, make up for their factorization.
constexpr int kWidest = 12;

// The most that a pivot may subtract from an entry. Those of an equilibrated matrix are up to 2.
constexpr double kLargestUpdate = 8;

template <class T>
class NarrowBand final : public Solver<T> {
 public:
  enum class End { kDone, kSingular, kUnstable };

  // Zeros after the last column spare the factorization its tests for the end.
  NarrowBand(const Csr<T>& a, int width, Symmetry symmetry)
      : n_(a.rows), width_(width), symmetry_(symmetry), band_(width + 2, n_ + width + 2) {
    a.forEach([&](int i, int j, T value) {
      if (j <= i) band_(i - j, j) = value;
    });
  }

  End factor(int& negative) {
    for (int k = 0; k < n_; ++k) {
      checkpointAt(k);
      T* const x = &band_(0, k);
      const T pivot = diagonalAt(k);
      double largest = 0;
      for (int i = 1; i <= width_; ++i) largest = std::max(largest, magnitude(x[i]));
      if (pivot != T{} && largest * (largest / magnitude(pivot)) <= kLargestUpdate) {
        x[0] = T{1} / pivot;
        for (int j = width_; j > 0; --j) {
          // The entries below j are those of L by now.
          const T entry = mirror(x[j], symmetry_);
          x[j] = times(x[j], x[0]);
          for (int i = j; i <= width_; ++i) band_(i - j, k + j) -= times(x[i], entry);
        }
        negative += std::real(pivot) < 0;
      } else if (largest == 0) {
        return End::kSingular;
      } else if (takePair(k++)) {
        ++negative;
      } else {
        return End::kUnstable;
      }
    }
    return End::kDone;
  }

  void solve(Columns<T> B) const override {
    parallelFor(B.cols, [&](int j) { width_ == 1 ? solveTridiagonal(B.column(j)) : solveColumn(B.column(j)); });
  }

  Determinant determinant() const override {
    Determinant product;
    auto pair = pairs_.begin();
    for (int k = 0; k < n_; ++k) {
      T factor = band_(0, k);
      if (pair != pairs_.end() && pair->step == k) {
        product.multiply(pair->lower);
        factor = factor / pair->lower * band_(0, ++k) - mirror(pair->lower, symmetry_);
        ++pair;
      }
      product.multiply(factor);
    }
    product.invert();
    return product;
  }

  size_t bytes() const override { return band_.bytes() + pairs_.size() * sizeof(Pair); }

 private:
  // The entry of D⁻¹ below the diagonal, for the 2×2 pivot at `step` and the next.
  struct Pair {
    int step;
    T lower;
  };

  T diagonalAt(int k) const { return symmetry_ == Symmetry::kHermitian ? std::real(band_(0, k)) : band_(0, k); }

  bool takePair(int k) {
    T *const x = &band_(0, k), *const y = &band_(0, k + 1) - 1;  // both indexed by the row less k
    const T a = diagonalAt(k), b = x[1], c = diagonalAt(k + 1);
    if (b == T{} || !(magnitude(a / b) * magnitude(c / b) <= 0.5)) return false;
    const multifrontal::InversePair<T> inverse(a, b, c, symmetry_);
    for (int j = width_ + 1; j > 1; --j) {
      const T p = x[j], q = y[j];
      x[j] = p * inverse.first + q * inverse.lower, y[j] = p * inverse.upper + q * inverse.second;
      for (int i = j; i <= width_ + 1; ++i) {
        const T first = x[i] * mirror(p, symmetry_), second = y[i] * mirror(q, symmetry_);
        if (!(magnitude(first) + magnitude(second) <= kLargestUpdate)) return false;
        band_(i - j, k + j) -= first + second;
      }
    }
    x[0] = inverse.first, x[1] = T{}, y[1] = inverse.second;
    pairs_.push_back({k, inverse.lower});
    return true;
  }

  void solveColumn(T* b) const {
    const auto reach = [this](int j) { return std::min(width_ + !pairs_.empty(), n_ - 1 - j); };
    for (int j = 0; j < n_; ++j) {
      const T *column = &band_(0, j), x = b[j];
      for (int i = 1, last = reach(j); i <= last; ++i) b[j + i] -= times(column[i], x);
    }
    divide(b);
    for (int j = n_ - 1; j >= 0; --j) {
      const T* column = &band_(0, j);
      T x = b[j];
      // The unknown that was found last is used last.
      for (int i = reach(j); i > 0; --i) x -= times(mirror(column[i], symmetry_), b[j + i]);
      b[j] = x;
    }
  }

  // Each step waits for the last, so what they hand on stays in registers.
  void solveTridiagonal(T* b) const {
    T near{}, far{};
    for (int j = 0; j < n_; ++j) {
      const T x = b[j] += near;
      near = far - times(band_(1, j), x), far = -times(band_(2, j), x);
    }
    divide(b);
    near = far = T{};
    for (int j = n_ - 1; j >= 0; --j) {
      b[j] = b[j] - times(mirror(band_(2, j), symmetry_), far) - times(mirror(band_(1, j), symmetry_), near);
      far = std::exchange(near, b[j]);
    }
  }

  void divide(T* b) const {
    int k = 0;
    for (const auto& [step, lower] : pairs_) {
      for (; k < step; ++k) b[k] = times(b[k], band_(0, k));
      const T p = b[k], q = b[k + 1];
      b[k] = times(band_(0, k), p) + times(mirror(lower, symmetry_), q);
      b[k + 1] = times(lower, p) + times(band_(0, k + 1), q);
      k += 2;
    }
    for (; k < n_; ++k) b[k] = times(b[k], band_(0, k));
  }

  int n_, width_;
  Symmetry symmetry_;
  OwnedMatrix<T> band_;  // each column of L below its entry of D⁻¹; the first of a 2×2 pivot is one longer
  std::vector<Pair> pairs_;
};

}  // namespace

template <class T>
std::optional<multifrontal::Outcome<T>> factorizeNarrowBand(const Csr<T>& a, Symmetry symmetry, Budget budget) {
  const int width = bandwidths(*a.pattern).lower;
  if (width > kWidest) return std::nullopt;
  budget.ensure((width + 2.0) * a.rows * sizeof(T));
  auto band = std::make_unique<NarrowBand<T>>(a, width, symmetry);
  int negative = 0;
  const auto end = band->factor(negative);
  if (end == NarrowBand<T>::End::kUnstable) return std::nullopt;
  if (end == NarrowBand<T>::End::kSingular) return multifrontal::Outcome<T>{nullptr, true};
  return multifrontal::Outcome<T>{std::move(band), false, negative};
}

template std::optional<multifrontal::Outcome<double>> factorizeNarrowBand(const Csr<double>&, Symmetry, Budget);
template std::optional<multifrontal::Outcome<Complex>> factorizeNarrowBand(const Csr<Complex>&, Symmetry, Budget);

}  // namespace eigenpack::factor
