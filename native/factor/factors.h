// Factors as an operator.
#pragma once

#include "factor/scaling.h"
#include "operators/operator.h"

namespace eigenpack::factor {

// How a matrix was factored. The names are those of src/operators/factor.ts.
struct Description {
  const char* method;
  const char* kind = "lu";
  std::optional<Inertia> inertia{};  // only where rounding errors cannot have changed it
};

// x ↦ A⁻¹x. Unlike other operators, it serves any number of jobs at once, and `applyBlock` may work in place.
class Inverse : public Operator {
 public:
  virtual Complex logDeterminant() const = 0;  // of A

  Description description{};
  double norm = 0;  // a lower bound on ‖A⁻¹‖₂, which is close to it when A is nearly singular
};

// The inverse of A, from factors of R A C. Null when `solver` is, or when a solve with it overflows.
template <class T>
std::shared_ptr<Inverse> invert(std::unique_ptr<Solver<T>> solver, Scales scales, Description description);

}  // namespace eigenpack::factor
