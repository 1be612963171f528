#include "lapack/triangular.h"

namespace eigenpack::lapack {

// The last array is of integers for a real matrix, and of reals for a complex one.
template <class T, class Extra>
using Trcon = void(Char norm, Char uplo, Char diag, Int n, const T* a, Int lda, double& rcond, T* work, Extra* extra,
                   int& info, Length, Length, Length);
template <class T>
using Trsyl = void(Char transa, Char transb, Int sign, Int m, Int n, const T* a, Int lda, const T* b, Int ldb, T* c,
                   Int ldc, double& scale, int& info, Length, Length);

extern "C" {
Trsyl<double> dtrsyl_;
Trsyl<Complex> ztrsyl_;
Trcon<double, int> dtrcon_;
Trcon<Complex, double> ztrcon_;
void zlatrs_(Char uplo, Char trans, Char diag, Char normin, Int n, const Complex* a, Int lda, Complex* x, double& scale,
             double* cnorm, int& info, Length, Length, Length, Length);
}

template <class T>
double triangularRcond(DenseView<T> U, Range block) {
  requireRange(block, orderOf(U));
  const int m = block.size();
  if (m == 0) return 1;
  Buffer<T> work(size_t{3} * m);
  Buffer<std::conditional_t<kIsComplex<T>, double, int>> extra(m);
  double rcond = 0;
  int info = 0;
  forScalar<T>(dtrcon_, ztrcon_)('1', 'U', 'N', m, &U(block.begin, block.begin), U.rows, rcond, work.data(),
                                 extra.data(), info, 1, 1, 1);
  return rcond;
}

template <class T>
bool solveSylvester(DenseView<T> A, DenseView<T> B, DenseView<T> C) {
  require(C.rows == orderOf(A) && C.cols == orderOf(B), "the shapes of a Sylvester equation agree");
  double scale = 1;
  int info = 0;
  forScalar<T>(dtrsyl_, ztrsyl_)('N', 'N', -1, C.rows, C.cols, A.data, ld(A), B.data, ld(B), C.data, ld(C), scale, info,
                                 1, 1);
  return info == 0 && scale == 1;
}

void solveTriangularSafely(DenseView<const Complex> U, bool adjoint, std::span<Complex> x) {
  const int n = orderOf(U);
  require(std::ssize(x) == n, "a vector of the matrix's order");
  double scale = 1;
  int info = 0;
  zlatrs_('U', adjoint ? 'C' : 'N', 'N', 'N', n, U.data, ld(U), x.data(), scale, Buffer<double>(n).data(), info, 1, 1,
          1, 1);
}

template bool solveSylvester(DenseView<double>, DenseView<double>, DenseView<double>);
template bool solveSylvester(DenseView<Complex>, DenseView<Complex>, DenseView<Complex>);
template double triangularRcond(DenseView<double>, Range);
template double triangularRcond(DenseView<Complex>, Range);

}  // namespace eigenpack::lapack
