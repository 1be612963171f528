#include "operators/operator.h"

#include "core/owned_matrix.h"
#include "vectors/layout.h"

namespace eigenpack::operators {
namespace {

using vectors::Columns;

template <class T>
void applyToEach(Operator& op, Columns<const T> X, Columns<T> Y) {
  for (int j = 0; j < X.cols; ++j) op.apply(X.column(j), Y.column(j));
}

template <class T>
void applyAsColumns(Operator& op, int width, const T* x, T* y) {
  if (width == 1) return op.apply(x, y);
  const OwnedMatrix<T> X(op.cols(), width), Y(op.rows(), width);
  vectors::fromRows<T>(x, X);
  op.applyBlock(Columns<const T>(X), Columns<T>(Y));
  vectors::toRows<T>(Y, y);
}

}  // namespace

void Operator::applyBlock(Columns<const double> X, Columns<double> Y) { applyToEach(*this, X, Y); }
void Operator::applyBlock(Columns<const Complex> X, Columns<Complex> Y) { applyToEach(*this, X, Y); }
void Operator::applyByRows(int width, const double* x, double* y) { applyAsColumns(*this, width, x, y); }
void Operator::applyByRows(int width, const Complex* x, Complex* y) { applyAsColumns(*this, width, x, y); }

}  // namespace eigenpack::operators
