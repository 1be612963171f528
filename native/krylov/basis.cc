#include "krylov/basis.h"

#include <vector>

#include "lapack/blas.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {
namespace {

// The largest norm allowed to a column of S. Rounding errors grow by this factor in the Krylov decomposition, and by
// its square in the orthogonality of V.
constexpr double kGrowthLimit = 4;

// Columns start on cache lines, an odd number of lines apart, so that they do not all compete for the same cache sets.
template <class T>
size_t strideFor(size_t rows) {
  constexpr size_t kLine = 64 / sizeof(T);
  return ((rows + kLine - 1) / kLine | 1) * kLine;
}

// C = A B, for small matrices.
template <class T>
void smallProduct(In<T> A, In<T> B, Out<T> C) {
  lapack::gemm<T>('N', 'N', C.rows, C.cols, A.cols, 1, A.data, A.stride, B.data, B.stride, 0, C.data, C.stride);
}

template <class T>
Columns<T> leading(DenseView<T> A, int rows, int cols) {
  return Columns<T>(A).rowRange(0, rows).columns(0, cols);
}

}  // namespace

template <class T>
Basis<T>::Basis(int rows, int cols)
    : storage_(strideFor<T>(rows) * cols),
      U_(storage_.data(), rows, cols, strideFor<T>(rows)),
      R_(cols, cols),
      S_(cols, cols) {
  setIdentity<T>(R_);
  setIdentity<T>(S_);
}

template <class T>
int Basis<T>::factor(int first, int end) {
  OwnedMatrix<T> G(end, end - first);
  gramColumns<T>(columns(0, end), G.view());
  std::vector<T> r(end), s(end);
  for (first_ = end_ = first; end_ < end; ++end_) {
    // Column j of R is (r, d), where r = Sᴴ Uᴴ u and d² = uᴴ u - rᴴ r. That of S is (-S r, 1) / d.
    const int j = end_;
    const T* g = &G(0, j - first);
    lapack::gemm<T>('C', 'N', j, 1, j, 1, S_.data, S_.rows, g, end, 0, r.data(), end);
    lapack::gemm<T>('N', 'N', j, 1, j, -1, S_.data, S_.rows, r.data(), end, 0, s.data(), end);
    s[j] = 1;
    const double d = std::sqrt(std::real(g[j]) - absSquared(norm(j, r.data())));
    if (!(norm(j + 1, s.data()) <= kGrowthLimit * d)) break;
    r[j] = d;
    std::copy_n(r.data(), j + 1, &R_(0, j));
    divide(j + 1, s.data(), d, &S_(0, j));
  }
  return end_;
}

template <class T>
bool Basis<T>::hasMargin() const {
  return norm(end_, &S_(0, end_ - 1)) <= std::sqrt(kGrowthLimit);
}

template <class T>
void Basis<T>::changeCoordinates(Columns<T> H, int first) const {
  const int count = H.cols - first;
  OwnedMatrix<T> HS(H.rows, count);
  smallProduct<T>(H, leading<T>(S_, H.cols, H.cols).columns(first, count), HS.view());
  smallProduct<T>(leading<T>(R_, H.rows, H.rows), HS.view(), H.columns(first, count));
}

template <class T>
void Basis<T>::settle() {
  multiplyInPlace<T>(columns(0, end_), leading<T>(S_, end_, end_).columns(first_, end_ - first_), first_);
  forget();
}

template <class T>
void Basis<T>::transform(In<T> C, int target) {
  multiplyInPlace<T>(columns(0, C.rows), inStoredCoordinates(C).view(), target);
  forget();
}

template <class T>
void Basis<T>::multiply(In<T> C, Out<T> Y) const {
  vectors::multiply<T>(columns(0, C.rows), inStoredCoordinates(C).view(), Y);
}

template <class T>
OwnedMatrix<T> Basis<T>::inStoredCoordinates(In<T> C) const {
  OwnedMatrix<T> SC(C.rows, C.cols);
  smallProduct<T>(leading<T>(S_, C.rows, C.rows), C, SC.view());
  return SC;
}

template <class T>
void Basis<T>::forget() {
  for (int j = first_; j < end_; ++j) {
    for (int i = 0; i <= j; ++i) R_(i, j) = S_(i, j) = i == j;
  }
  first_ = end_ = 0;
}

template class Basis<double>;
template class Basis<Complex>;

}  // namespace eigenpack::krylov
