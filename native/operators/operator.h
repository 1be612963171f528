// The seam between iterative solvers and what they iterate with: a product, a solve with factors, or a chain of them.
#pragma once

#include "core/resource.h"
#include "core/scalar.h"
#include "vectors/columns.h"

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

  // The same for several columns. Matrices and factors are read once for all of them, and so take little longer than
  // for one. By default it takes a column at a time.
  virtual void applyBlock(vectors::Columns<const double> X, vectors::Columns<double> Y);
  virtual void applyBlock(vectors::Columns<const Complex> X, vectors::Columns<Complex> Y);

  // The same for `width` vectors stored by rows, with entry i of vector j at x[i·width + j]. A sparse matrix is fastest
  // so, as one cache line then serves all of them. By default it copies them to columns and back.
  virtual void applyByRows(int width, const double* x, double* y);
  virtual void applyByRows(int width, const Complex* x, Complex* y);
};

}  // namespace eigenpack::operators
