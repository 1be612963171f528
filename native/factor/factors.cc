#include "factor/factors.h"

#include <algorithm>
#include <random>

#include "core/error.h"
#include "lapack/blas.h"

namespace eigenpack::factor {
namespace {

// Two steps of inverse iteration.
template <class T>
double estimateInverseNorm(int n, Lu<T>& lu) {
  Buffer<T> x = probeVector<T>(n);
  double length = lapack::norm2(n, x.data()), estimate = 0;
  for (int step = 0; step < 2; ++step) {
    for (T& entry : x) entry /= length;
    lu.solve(x.data());
    if (!std::all_of(x.begin(), x.end(), [](T entry) { return isFinite(entry); })) return INFINITY;
    length = lapack::norm2(n, x.data());
    estimate = std::max(estimate, length);
  }
  return estimate;
}

template <class T>
class Factors final : public Inverse {
 public:
  Factors(int n, std::unique_ptr<Lu<T>> lu) : n_(n), lu_(std::move(lu)), norm_(estimateInverseNorm(n, *lu_)) {}

  int rows() const override { return n_; }
  int cols() const override { return n_; }
  bool isComplex() const override { return kIsComplex<T>; }
  size_t bytes() const override { return lu_->bytes(); }
  double norm() const override { return norm_; }
  const char* method() const override { return lu_->method(); }

  void apply(const double* x, double* y) override {
    require(!kIsComplex<T>, "complex factors take complex vectors");
    if constexpr (!kIsComplex<T>) solve(x, y);
  }

  void apply(const Complex* x, Complex* y) override {
    if constexpr (kIsComplex<T>) {
      solve(x, y);
    } else {
      solveParts(reinterpret_cast<const double*>(x), reinterpret_cast<double*>(y));
    }
  }

 private:
  void solve(const T* x, T* y) {
    std::copy_n(x, n_, y);
    lu_->solve(y);
  }

  // Real factors take the real and the imaginary part in turn.
  void solveParts(const double* x, double* y) {
    if (part_.size() == 0) part_ = Buffer<double>(n_);
    for (size_t offset : {0, 1}) {
      for (size_t i = 0; i < part_.size(); ++i) part_[i] = x[2 * i + offset];
      if (std::any_of(part_.begin(), part_.end(), [](double entry) { return entry != 0; })) lu_->solve(part_.data());
      for (size_t i = 0; i < part_.size(); ++i) y[2 * i + offset] = part_[i];
    }
  }

  int n_;
  std::unique_ptr<Lu<T>> lu_;
  double norm_;
  Buffer<double> part_;
};

}  // namespace

template <class T>
std::shared_ptr<Inverse> invert(int n, std::unique_ptr<Lu<T>> lu) {
  if (!lu) return nullptr;
  auto inverse = std::make_shared<Factors<T>>(n, std::move(lu));
  return std::isfinite(inverse->norm()) ? inverse : nullptr;
}

template <class T>
Buffer<T> probeVector(int n) {
  std::minstd_rand random(20231);
  Buffer<T> x(n);
  for (T& entry : x) entry = 2.0 * static_cast<double>(random()) / std::minstd_rand::modulus - 1;
  return x;
}

template std::shared_ptr<Inverse> invert(int, std::unique_ptr<Lu<double>>);
template std::shared_ptr<Inverse> invert(int, std::unique_ptr<Lu<Complex>>);
template Buffer<double> probeVector(int);
template Buffer<Complex> probeVector(int);

}  // namespace eigenpack::factor
