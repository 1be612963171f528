// ?getrs, ?potrs and ?trtrs for a factor that is stored by rows, so that a row-major solve need not transpose it.
// They take LAPACK's argument lists, already checked and with n and nrhs above 0. The right sides are stored by
// columns.
#pragma once

namespace eigenpack::lapack {

// P is the precision's letter.
template <char P>
struct RowSolves {
  static void getrs(const char* trans, const int* n, const int* nrhs, const void* a, const int* lda, const int* ipiv,
                    void* b, const int* ldb, int* info);
  static void potrs(const char* uplo, const int* n, const int* nrhs, const void* a, const int* lda, void* b,
                    const int* ldb, int* info);
  static void trtrs(const char* uplo, const char* trans, const char* diag, const int* n, const int* nrhs, const void* a,
                    const int* lda, void* b, const int* ldb, int* info);
};

}  // namespace eigenpack::lapack
