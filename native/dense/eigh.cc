#include "dense/eigh.h"

#include <cstdio>

#include "core/job.h"
#include "dense/band_vectors.h"
#include "dense/matrices.h"
#include "dense/normalize.h"
#include "lapack/band.h"
#include "lapack/factorizations.h"
#include "lapack/hermitian.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {
namespace {

// Relative to the largest entry. It admits what rounding does to a product such as QᴴDQ, and little more.
constexpr double kAsymmetry = 1e-12;

// Entry (i, j) of the Hermitian part of a matrix, from its own entries (i, j) and (j, i).
template <class T>
T hermitianPart(T lower, T upper, double largest, const std::string& name, int i, int j) {
  const T difference = lower - conjugate(upper);
  if (magnitude(difference) <= kAsymmetry * largest) return lower - difference / 2.0;
  const auto entry = [&](int row, int col) {
    return name + "[" + std::to_string(row) + "][" + std::to_string(col) + "]";
  };
  char share[16];
  std::snprintf(share, sizeof share, "%.2g", magnitude(difference) / largest);
  throw Error("ERR_NOT_HERMITIAN", name + (kIsComplex<T> ? " must be Hermitian" : " must be symmetric") +
                                       "; received a matrix in which " + entry(i, j) + " differs from " +
                                       (kIsComplex<T> ? "the conjugate of " : "") + entry(j, i) + " by " + share +
                                       " times the largest entry");
}

// Leaves the Hermitian part in the lower triangle, in the safe range. Returns the exponent that restores it.
template <class T>
int prepare(DenseView<T> M, const std::string& name) {
  requireFinite(M.entries());
  const double largest = largestMagnitude(M.entries());
  for (int j = 0; j < M.cols; ++j) {
    for (int i = j; i < M.rows; ++i) M(i, j) = hermitianPart(M(i, j), M(j, i), largest, name, i, j);
  }
  return scaleIntoRange(M.entries());
}

// The same for a band matrix, as a copy of at least `width` lower diagonals.
template <class T>
struct LowerBand {
  LowerBand() = default;
  LowerBand(Band<T> M, int width, const std::string& name) {
    require(M.n >= 0 && M.kl >= 0 && M.ku >= 0 && std::max(M.kl, M.ku) < std::max(M.n, 1), "a band within its matrix");
    const DenseView<const T> stored{M.data.data(), narrow(1.0 + M.kl + M.ku), M.n};
    require(stored.size() == M.data.size(), "a band's data matches its shape");
    requireFinite(M.data);
    const double largest = largestMagnitude(M.data);
    diagonals = OwnedMatrix<T>(std::max({width, M.kl, M.ku}) + 1, M.n);
    for (int j = 0; j < M.n; ++j) {
      for (int k = 0; k < std::min(diagonals.rows, M.n - j); ++k) {
        const T lower = k <= M.kl ? stored(M.ku + k, j) : T(0), upper = k <= M.ku ? stored(M.ku - k, j + k) : T(0);
        diagonals(k, j) = hermitianPart(lower, upper, largest, name, j + k, j);
      }
    }
    exponent = scaleIntoRange(diagonals.entries());
  }
  OwnedMatrix<T> diagonals;
  int exponent = 0;
};

template <class T>
std::pair<LowerBand<T>, LowerBand<T>> lowerBands(Band<T> A, std::optional<Band<T>> B) {
  require(!B || B->n == A.n, "band matrices of one order");
  LowerBand<T> lowerB = B ? LowerBand<T>(*B, 0, "B") : LowerBand<T>();
  return {LowerBand<T>(A, lowerB.diagonals.rows - 1, "A"), std::move(lowerB)};
}

Error notDefinite() {
  return {"ERR_NOT_POSITIVE_DEFINITE",
          "B must be positive definite; received a matrix with no Cholesky factor. eig(A, { B }) takes any B."};
}

// Returns the exponent that restores a pencil's reduced matrix, once it is in the safe range.
template <class T>
int rescaleReduced(DenseView<T> C) {
  if (!allFinite(C.entries())) {
    throw Error("ERR_NOT_FINITE", "the eigenvalues overflow double precision: B is too nearly singular");
  }
  return scaleIntoRange(C.entries());
}

// The values and vectors with the given indices of a tridiagonal matrix, whose diagonals are overwritten.
OwnedMatrix<double> tridiagonalVectors(std::span<double> d, std::span<double> e, const Tridiagonal& matrix,
                                       Range indices, std::vector<double>& values) {
  const int n = static_cast<int>(d.size());
  if (isFew(indices.size(), n)) {
    values = matrix.values(indices);
    const OwnedMatrix<double> band(2, n);
    for (int j = 0; j < n; ++j) band(0, j) = d[j];
    for (int j = 0; j + 1 < n; ++j) band(1, j) = e[j];
    OwnedMatrix<double> X(n, indices.size());
    if (inverseIteration<double>(band, {}, values, X)) return X;
  }
  OwnedMatrix<double> all(n, n);
  tridiagonalEig(d, e, all);
  values.assign(d.begin() + indices.begin, d.begin() + indices.end);
  return indices.size() == n ? std::move(all) : blockOf(all, {0, n}, indices);
}

// Undoes the scaling of B, whose exponent is even, and settles the phases.
template <class T>
void finishVectors(DenseView<T> X, int exponentB) {
  scaleByPowerOfTwo(X.entries(), -exponentB / 2);
  normalizePhases(X);
}

}  // namespace

template <class T>
std::vector<double> eigh(DenseView<T> A, std::optional<DenseView<T>> B, Subset subset, bool wantVectors) {
  const int n = orderOf(A);
  require(!B || orderOf(*B) == n, "matrices of one order");
  if (n == 0) return {};
  const SplitBlas threads;
  int exponent = prepare(A, "A");
  const int exponentB = B ? prepare(*B, "B") : 0;
  if (B) {
    if (!potrf(n, B->data)) throw notDefinite();
    reduceDefinitePencil(A, *B);
    for (int j = 1; j < n; ++j) std::fill_n(&A(0, j), j, T(0));
    exponent += rescaleReduced(A) - exponentB;
  }
  Tridiagonalization<T> reduced(A);
  checkpoint();
  const Tridiagonal matrix(reduced.diagonal(), reduced.offDiagonal(), exponent);
  const Range indices = matrix.indicesOf(subset);
  std::vector<double> values;
  if (wantVectors) {
    const OwnedMatrix<T> X(tridiagonalVectors(reduced.diagonal(), reduced.offDiagonal(), matrix, indices, values));
    reduced.applyQ(X);
    if (B) solveAdjointFactor(*B, X);
    finishVectors(X, exponentB);
    setBlock(A, 0, 0, X);
  } else {
    values = matrix.values(indices);
  }
  matrix.restore(values, subset);
  return values;
}

template <class T>
BandValues bandValues(Band<T> A, std::optional<Band<T>> B, Subset subset) {
  const auto [a, b] = lowerBands(A, B);
  if (A.n == 0) return {};
  int exponent = a.exponent - b.exponent;
  if (B) {
    if (!reduceDefiniteBandPencil(a.diagonals, b.diagonals)) throw notDefinite();
    exponent += rescaleReduced(a.diagonals);
  }
  const OwnedMatrix<double> diagonals(A.n, 2);
  bandToTridiagonal(a.diagonals, diagonals.column(0), diagonals.column(1));
  const Tridiagonal matrix(diagonals.column(0), diagonals.column(1), exponent);
  const Range indices = matrix.indicesOf(subset);
  BandValues found{indices.begin, matrix.values(indices), isFew(indices.size(), A.n)};
  matrix.restore(found.values, subset);
  return found;
}

template <class T>
bool bandVectors(Band<T> A, std::optional<Band<T>> B, std::span<const double> values, DenseView<T> X) {
  const auto [a, b] = lowerBands(A, B);
  std::vector<double> scaled(values.begin(), values.end());
  scaleByPowerOfTwo(std::span(scaled), b.exponent - a.exponent);
  if (!inverseIteration<T>(a.diagonals, b.diagonals, scaled, X)) return false;
  finishVectors(X, b.exponent);
  return true;
}

#define INSTANTIATE(T)                                                                        \
  template std::vector<double> eigh(DenseView<T>, std::optional<DenseView<T>>, Subset, bool); \
  template BandValues bandValues(Band<T>, std::optional<Band<T>>, Subset);                    \
  template bool bandVectors(Band<T>, std::optional<Band<T>>, std::span<const double>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
