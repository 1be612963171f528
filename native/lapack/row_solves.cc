// Read by columns, the factor is its own transpose. So each solve is the transposed one on the other triangle, and a
// solve with the conjugate is that of the conjugated right sides, conjugated.
#include "lapack/row_solves.h"

#include <cstddef>
#include <string>
#include <type_traits>

#include "lapack/call.h"
#include "lapack/routines.h"

namespace eigenpack::lapack {
namespace {

template <char P>
using Real = std::conditional_t<P == 's' || P == 'c', float, double>;

template <char P>
Routine::Address addressOf(const char* stem) {
  return routines()[findRoutine(P + std::string(stem))].address;
}

template <class... Arguments>
void call(Routine::Address routine, Arguments... arguments) {
  reinterpret_cast<void (*)(Arguments...)>(routine)(arguments...);
}

// The hidden length of a character.
constexpr size_t kLetter = 1;
constexpr int kForwards = 1, kBackwards = -1;

const char* otherTriangle(const char* uplo) { return *uplo == 'U' ? "L" : "U"; }

template <char P>
void conjugate(int n, int nrhs, void* b, size_t ldb) {
  if constexpr (P == 'c' || P == 'z') {
    for (int j = 0; j < nrhs; ++j) {
      Real<P>* column = static_cast<Real<P>*>(b) + 2 * ldb * j;
      for (int i = 0; i < n; ++i) column[2 * i + 1] = -column[2 * i + 1];
    }
  }
}

}  // namespace

template <char P>
void RowSolves<P>::getrs(const char* trans, const int* n, const int* nrhs, const void* a, const int* lda,
                         const int* ipiv, void* b, const int* ldb, int* info) {
  static const auto laswp = addressOf<P>("laswp"), trsv = addressOf<P>("trsv"), trsm = addressOf<P>("trsm");
  const auto solve = [&](const char* uplo, const char* op, const char* diag) {
    const Real<P> one[2] = {1, 0};
    if (*nrhs == 1) return call(trsv, uplo, op, diag, n, a, lda, b, &kForwards, kLetter, kLetter, kLetter);
    call(trsm, "L", uplo, op, diag, n, nrhs, one, a, lda, b, ldb, kLetter, kLetter, kLetter, kLetter);
  };
  *info = 0;
  if (*trans == 'N') {
    call(laswp, nrhs, b, ldb, &kForwards, n, ipiv, &kForwards);
    solve("U", "T", "U");
    solve("L", "T", "N");
    return;
  }
  if (*trans == 'C') conjugate<P>(*n, *nrhs, b, *ldb);
  solve("L", "N", "N");
  solve("U", "N", "U");
  call(laswp, nrhs, b, ldb, &kForwards, n, ipiv, &kBackwards);
  if (*trans == 'C') conjugate<P>(*n, *nrhs, b, *ldb);
}

template <char P>
void RowSolves<P>::potrs(const char* uplo, const int* n, const int* nrhs, const void* a, const int* lda, void* b,
                         const int* ldb, int* info) {
  static const auto solve = addressOf<P>("potrs");
  conjugate<P>(*n, *nrhs, b, *ldb);
  call(solve, otherTriangle(uplo), n, nrhs, a, lda, b, ldb, info, kLetter);
  conjugate<P>(*n, *nrhs, b, *ldb);
}

template <char P>
void RowSolves<P>::trtrs(const char* uplo, const char* trans, const char* diag, const int* n, const int* nrhs,
                         const void* a, const int* lda, void* b, const int* ldb, int* info) {
  static const auto solve = addressOf<P>("trtrs");
  if (*trans == 'C') conjugate<P>(*n, *nrhs, b, *ldb);
  call(solve, otherTriangle(uplo), *trans == 'N' ? "T" : "N", diag, n, nrhs, a, lda, b, ldb, info, kLetter, kLetter,
       kLetter);
  if (*trans == 'C') conjugate<P>(*n, *nrhs, b, *ldb);
}

template struct RowSolves<'s'>;
template struct RowSolves<'d'>;
template struct RowSolves<'c'>;
template struct RowSolves<'z'>;

}  // namespace eigenpack::lapack
