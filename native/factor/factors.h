// LU factors as an operator.
#pragma once

#include "factor/lu.h"
#include "operators/operator.h"

namespace eigenpack::factor {

// x ↦ A⁻¹x.
class Inverse : public Operator {
 public:
  // A lower bound on ‖A⁻¹‖₂, which is close to it when A is nearly singular.
  virtual double norm() const = 0;
  virtual const char* method() const = 0;
};

// Null when `lu` is, or when a solve with it overflows.
template <class T>
std::shared_ptr<Inverse> invert(int n, std::unique_ptr<Lu<T>> lu);

// Entries in (−1, 1) that are the same on every call, and follow no pattern that a matrix might.
template <class T>
Buffer<T> probeVector(int n);

}  // namespace eigenpack::factor
