// The sums Σ cᵢ·Aᵢ of some square matrices, and their factorizations. What depends only on the pattern is done once.
#pragma once

#include <mutex>
#include <optional>

#include "factor/methods.h"
#include "operators/matrix.h"

namespace eigenpack::factor {

// What a factorization would take if no pivot had to be put off.
struct Estimate {
  double bytes;  // of the factors
  double flops;  // real additions and multiplications

  void fields(auto visit) { visit("bytes", bytes), visit("flops", flops); }
};

class Combination final : public Resource {
 public:
  // A null matrix is the identity.
  Combination(int n, std::vector<std::shared_ptr<Matrix>> matrices);

  size_t bytes() const override { return pattern_ ? pattern_->bytes() : 0; }

  // Factors of the sum, which are real when all its terms are. Null when it is singular. Here and in `estimate`,
  // `hermitian` says that it is known to be, which saves the test.
  std::shared_ptr<Inverse> factor(const std::vector<Complex>& coefficients, Budget budget, bool hermitian = false);

  // These two take the sum to be Hermitian, and any number of threads may call them at once. The first returns null
  // unless there are symmetric factors, and the second nothing unless rounding errors cannot have changed the count.
  std::shared_ptr<Inverse> factorHermitian(const std::vector<Complex>& coefficients, Budget budget);
  std::optional<int> countNegative(const std::vector<Complex>& coefficients, Budget budget);

  // As inertiaOf. Nothing is returned unless the sum is Hermitian.
  std::optional<Inertia> inertia(const std::vector<Complex>& coefficients, Budget budget);

  // The ordering that this finds is kept for the factorizations. Where the flops are sure to be far beyond `limit`, the
  // search for a good one is skipped, and the estimate errs upwards.
  Estimate estimate(const std::vector<Complex>& coefficients, double limit, bool hermitian);

 private:
  template <class Use>
  auto withSum(const std::vector<Complex>& coefficients, Budget budget, const Use& use, bool hermitian = false);
  bool isComplex(const std::vector<Complex>& coefficients) const;
  template <class Storage, class T>
  std::vector<double> addUp(Storage& sum, const std::vector<T>& coefficients) const;
  template <class T>
  void makePlan(Planned<T>& sum, Symmetry symmetry, Budget budget);
  Orderings& orderings();

  int n_;
  std::vector<std::shared_ptr<Matrix>> matrices_;
  std::shared_ptr<const Pattern> pattern_;  // with the whole diagonal; null when a matrix is dense
  bool banded_ = false;
  std::mutex planning_;
  std::optional<Orderings> orderings_;      // until there is a plan
  std::optional<multifrontal::Plan> plan_;  // made for the first sparse factorization
};

}  // namespace eigenpack::factor
