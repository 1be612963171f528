// Replaces ?sptrf and ?hptrf, for the library's drivers too (see overrides.h). Once an overflow or a subnormal pivot
// has made a NaN, they pivot on a row that they never chose and leave their arrays. ?sytf2 and ?hetf2 are the same
// algorithm in full storage, and report such a pivot in INFO.
#include <algorithm>
#include <cctype>
#include <complex>
#include <cstddef>
#include <vector>

namespace {

template <class T>
using Unpacked = void(const char* uplo, const int* n, T* a, const int* lda, int* ipiv, int* info, size_t);

template <class T>
void factorPacked(Unpacked<T>* factor, const char* uplo, const int* n, T* ap, int* ipiv, int* info) {
  const size_t order = std::max(0, *n);
  const bool upper = std::toupper(*uplo) == 'U';
  std::vector<T> a(order * (order + 1) + 1);  // OpenBLAS may read one element past a row
  const auto eachColumn = [&](auto copy) {
    T* packed = ap;
    for (size_t j = 0; j < order; ++j) {
      const size_t length = upper ? j + 1 : order - j;
      copy(packed, a.data() + j * order + (upper ? 0 : j), length);
      packed += length;
    }
  };
  eachColumn([](const T* packed, T* full, size_t length) { std::copy_n(packed, length, full); });
  const int lda = std::max(1, *n);
  factor(uplo, n, a.data(), &lda, ipiv, info, 1);
  eachColumn([](T* packed, const T* full, size_t length) { std::copy_n(full, length, packed); });
}

}  // namespace

#define REPLACE(packed, full, T)                                                        \
  Unpacked<T> full##_;                                                                  \
  void packed##_(const char* uplo, const int* n, T* ap, int* ipiv, int* info, size_t) { \
    factorPacked(full##_, uplo, n, ap, ipiv, info);                                     \
  }

#pragma GCC visibility push(default)
extern "C" {
REPLACE(ssptrf, ssytf2, float)
REPLACE(dsptrf, dsytf2, double)
REPLACE(csptrf, csytf2, std::complex<float>)
REPLACE(zsptrf, zsytf2, std::complex<double>)
REPLACE(chptrf, chetf2, std::complex<float>)
REPLACE(zhptrf, zhetf2, std::complex<double>)
}
#pragma GCC visibility pop
