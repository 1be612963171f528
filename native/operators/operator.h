// The seam between iterative solvers and what they iterate with: a product, a solve with factors, or a chain of them.
#pragma once

#include "core/resource.h"
#include "core/scalar.h"

namespace eigenpack::operators {

class Operator : public Resource {
 public:
  virtual int rows() const = 0;
  virtual int cols() const = 0;
  virtual bool isComplex() const = 0;

  // y = OP x, where x and y do not overlap. A real operator takes both kinds of vector; a complex one throws on the
  // first. An operator may keep scratch space, so it serves one job at a time.
  virtual void apply(const double* x, double* y) = 0;
  virtual void apply(const Complex* x, Complex* y) = 0;
};

}  // namespace eigenpack::operators
