// The sums Σ cᵢ·Aᵢ of some square matrices, and their factorizations. What depends only on the pattern is done once.
#pragma once

#include <optional>

#include "factor/factors.h"
#include "factor/multifrontal/plan.h"
#include "operators/matrix.h"

namespace eigenpack::factor {

class Combination final : public Resource {
 public:
  // A null matrix is the identity.
  Combination(int n, std::vector<std::shared_ptr<Matrix>> matrices);

  size_t bytes() const override { return pattern_ ? pattern_->bytes() : 0; }

  // Factors of the sum, which are real when all its terms are. Null when it is singular.
  std::shared_ptr<Inverse> factor(const std::vector<Complex>& coefficients, Budget budget);

 private:
  template <class T>
  OwnedMatrix<T> denseSum(const std::vector<T>& coefficients) const;
  template <class T>
  Csr<T> sparseSum(const std::vector<T>& coefficients) const;
  template <class T>
  std::shared_ptr<Inverse> factorSum(const std::vector<T>& coefficients, Budget budget);

  int n_;
  std::vector<std::shared_ptr<Matrix>> matrices_;
  std::shared_ptr<const Pattern> pattern_;  // with the whole diagonal; null when a matrix is dense
  bool banded_ = false;
  std::optional<multifrontal::Plan> plan_;  // made for the first sparse factorization
};

}  // namespace eigenpack::factor
