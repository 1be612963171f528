#include "lapack/band.h"

namespace eigenpack::lapack {

template <class T>
using Sbtrd = void(Char vect, Char uplo, Int n, Int kd, T* ab, Int ldab, double* d, double* e, T* q, Int ldq, T* work,
                   int& info, Length, Length);
template <class T>
using Pbstf = void(Char uplo, Int n, Int kd, T* ab, Int ldab, int& info, Length);

extern "C" {
Sbtrd<double> dsbtrd_;
Sbtrd<Complex> zhbtrd_;
Pbstf<double> dpbstf_;
Pbstf<Complex> zpbstf_;
void dsbgst_(Char vect, Char uplo, Int n, Int ka, Int kb, double* ab, Int ldab, const double* bb, Int ldbb, double* x,
             Int ldx, double* work, int& info, Length, Length);
void zhbgst_(Char vect, Char uplo, Int n, Int ka, Int kb, Complex* ab, Int ldab, const Complex* bb, Int ldbb,
             Complex* x, Int ldx, Complex* work, double* rwork, int& info, Length, Length);
}

template <class T>
void bandToTridiagonal(DenseView<T> A, std::span<double> d, std::span<double> e) {
  const int n = A.cols;
  require(A.rows > 0 && std::ssize(d) == n && std::ssize(e) == n, "diagonals of the matrix's order");
  int info = 0;
  forScalar<T>(dsbtrd_, zhbtrd_)('N', 'L', n, A.rows - 1, A.data, A.rows, d.data(), e.data(), nullptr, 1,
                                 Buffer<T>(n).data(), info, 1, 1);
}

template <class T>
bool splitCholesky(DenseView<T> B) {
  require(B.rows > 0, "a diagonal");
  int info = 0;
  forScalar<T>(dpbstf_, zpbstf_)('L', B.cols, B.rows - 1, B.data, B.rows, info, 1);
  return info == 0;
}

template <class T>
void reduceDefiniteBandPencil(DenseView<T> A, DenseView<T> B) {
  const int n = A.cols;
  require(B.cols == n && B.rows > 0 && B.rows <= A.rows, "B within the band of A");
  int info = 0;
  Buffer<T> work(size_t{2} * n);
  if constexpr (kIsComplex<T>) {
    zhbgst_('N', 'L', n, A.rows - 1, B.rows - 1, A.data, A.rows, B.data, B.rows, nullptr, 1, work.data(),
            Buffer<double>(n).data(), info, 1, 1);
  } else {
    dsbgst_('N', 'L', n, A.rows - 1, B.rows - 1, A.data, A.rows, B.data, B.rows, nullptr, 1, work.data(), info, 1, 1);
  }
}

#define INSTANTIATE(T)                                                                 \
  template void bandToTridiagonal(DenseView<T>, std::span<double>, std::span<double>); \
  template bool splitCholesky(DenseView<T>);                                           \
  template void reduceDefiniteBandPencil(DenseView<T>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::lapack
