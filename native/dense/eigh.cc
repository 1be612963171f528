#include "dense/eigh.h"

#include <cstdio>

#include "core/job.h"
#include "dense/definite.h"
#include "dense/grading.h"
#include "dense/hermitian/hermitian.h"
#include "dense/hermitian/sharing.h"
#include "dense/hermitian/tridiagonalization.h"
#include "dense/normalize.h"
#include "lapack/band.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {
namespace {

// Makes a matrix exactly Hermitian, or refuses it. forEach(visit) calls visit(i, j, lower, upper) for each i ≥ j, with
// the entries (i, j) and (j, i).
template <class T, class ForEach>
void symmetrizeEntries(int n, const ForEach& forEach, const std::string& name) {
  bool exact = true;
  forEach([&](int, int, T& lower, T& upper) { exact &= lower == conjugate(upper); });
  if (exact) return;
  double largest = 0;
  forEach([&](int, int, T& lower, T& upper) { largest = std::max({largest, magnitude(lower), magnitude(upper)}); });
  // A penalty must not hide an asymmetry elsewhere. But a few small rows may hold nothing but the others' rounding
  // errors, as those of rigid modes do in XᴴKX, so none counts as smaller than the median.
  const std::vector<double> sizes = gradingOf(n, [&](const auto& visit) {
    forEach([&](int i, int j, T& lower, T& upper) { visit(i, j, std::max(magnitude(lower), magnitude(upper))); });
  });
  std::vector<double> sorted = sizes;
  std::ranges::sort(sorted);
  forEach([&](int i, int j, T& lower, T& upper) {
    const double size =
        sizes.empty() ? largest : std::max(sorted[(n - 1) / 2], std::sqrt(sizes[i]) * std::sqrt(sizes[j]));
    const T difference = lower - conjugate(upper);
    if (magnitude(difference) <= kAsymmetry * size) return void(upper = conjugate(lower -= difference / 2.0));
    const auto entry = [&](int row, int col) {
      return name + "[" + std::to_string(row) + "][" + std::to_string(col) + "]";
    };
    char share[16];
    std::snprintf(share, sizeof share, "%.2g", magnitude(difference) / size);
    throw Error("ERR_NOT_HERMITIAN", name + (kIsComplex<T> ? " must be Hermitian" : " must be symmetric") +
                                         "; received a matrix in which " + entry(i, j) + " differs from " +
                                         (kIsComplex<T> ? "the conjugate of " : "") + entry(j, i) + " by " + share +
                                         " times the largest entry" + (sizes.empty() ? "" : " of rows like theirs"));
  });
}

Error notDefinite() {
  return {"ERR_NOT_POSITIVE_DEFINITE",
          "B must be positive definite; received a matrix with no Cholesky factor. eig(A, { B }) takes any B."};
}

// Returns the exponent that restores a matrix that has been divided by B, once it is in the safe range.
template <class T>
int rescaleReduced(DenseView<T> C) {
  if (!allFinite(C.entries())) {
    throw Error("ERR_NOT_FINITE", "the eigenvalues overflow double precision: B is too nearly singular");
  }
  return scaleIntoRange(C.entries());
}

// The lower diagonals of a band matrix, at least `width` of them, and the upper ones in the same layout.
template <class T>
struct Triangles {
  Triangles() = default;
  Triangles(Band<T> M, int width) {
    require(M.n >= 0 && M.kl >= 0 && M.ku >= 0 && std::max(M.kl, M.ku) < std::max(M.n, 1), "a band within its matrix");
    const DenseView<const T> stored{M.data.data(), narrow(1.0 + M.kl + M.ku), M.n};
    require(stored.size() == M.data.size(), "a band's data matches its shape");
    requireFinite(M.data);
    const int rows = std::max({width, M.kl, M.ku}) + 1;
    both = OwnedMatrix<T>(rows, narrow(2.0 * M.n));
    forEach([&](int i, int j, T& lower, T& upper) {
      if (i - j <= M.kl) lower = stored(M.ku + i - j, j);
      if (i - j <= M.ku) upper = stored(M.ku + j - i, i);
    });
    exponent = scaleIntoRange(both.entries());
  }

  DenseView<T> lower() const { return {both.data, both.rows, both.cols / 2}; }

  template <class Visit>
  void forEach(const Visit& visit) const {
    forEachInBand(lower(), [&](int i, int j, T& entry) { visit(i, j, entry, both(i - j, j + both.cols / 2)); });
  }

  OwnedMatrix<T> both;
  int exponent = 0;
};

// A band pencil in the safe range, exactly Hermitian, with a diagonal near 1 in B.
template <class T>
struct PreparedBands {
  PreparedBands(Band<T> givenA, std::optional<Band<T>> givenB) {
    const int n = givenA.n;
    require(!givenB || givenB->n == n, "band matrices of one order");
    if (givenB) b = Triangles<T>(*givenB, 0);
    a = Triangles<T>(givenA, b.both.rows - 1);
    if (givenB) {
      scaling = unitDiagonal(n, [&](int i) { return b.both(0, i); });
      for (const Triangles<T>* M : {&a, &b}) {
        M->forEach([&](int i, int j, T& lower, T& upper) {
          for (T* entry : {&lower, &upper}) *entry = Scaling::scaled(*entry, scaling.rows[i] + scaling.cols[j]);
        });
      }
      if (!allFinite(b.both.entries())) throw notDefinite();
      a.exponent += rescaleReduced(a.both);
    }
    symmetrizeEntries<T>(
        n, [&](const auto& visit) { a.forEach(visit); }, "A");
    symmetrizeEntries<T>(
        n, [&](const auto& visit) { b.forEach(visit); }, "B");
  }

  int exponent() const { return a.exponent - b.exponent; }

  Triangles<T> a, b;
  Scaling scaling;
};

// The values with the given indices of a reduced matrix. X ← their vectors.
template <class T>
std::vector<double> pairsOf(Tridiagonalization<T>& reduced, const Tridiagonal& matrix, Range indices, DenseView<T> X) {
  const int n = X.rows;
  const std::span<double> d = reduced.diagonal, e = reduced.offDiagonal;
  if (isFew(indices.size(), n)) {
    const std::vector<double> values = matrix.values(indices);
    const OwnedMatrix<double> band(2, n), Z(n, indices.size());
    for (int j = 0; j < n; ++j) band(0, j) = d[j];
    for (int j = 0; j + 1 < n; ++j) band(1, j) = e[j];
    if (BandPencil<double>(band, {}).vectors(values, Z)) {
      reduced.Q.apply(Z, X);
      return values;
    }
  }
  if (indices.size() == n) {
    reducedEig(reduced, X);
  } else {
    const OwnedMatrix<double> Z(n, n);
    tridiagonalEig(d, e, Z);
    reduced.Q.apply({&Z(0, indices.begin), n, indices.size()}, X);
  }
  return {d.begin() + indices.begin, d.begin() + indices.end};
}

// The chosen values of 2^exponent A, which is overwritten: with `wantVectors`, it starts with their vectors.
template <class T>
std::vector<double> chosenPairs(DenseView<T> A, int exponent, Subset subset, bool wantVectors) {
  const int n = A.rows;
  std::vector<double> values;
  if (const std::vector<double> sizes = gradingOf(A); !sizes.empty()) {
    std::vector<double> all(n);
    gradedHermitianEig(A, sizes, all);
    const Tridiagonal diagonal(all, std::vector<double>(n), exponent);
    const Range indices = diagonal.indicesOf(subset);
    values.assign(all.begin() + indices.begin, all.begin() + indices.end);
    if (wantVectors && indices.begin > 0) std::copy(&A(0, indices.begin), A.data + size_t{1} * n * indices.end, A.data);
    diagonal.restore(values, subset);
    return values;
  }
  Tridiagonalization<T> reduced(A);
  checkpoint();
  const Tridiagonal matrix(reduced.diagonal, reduced.offDiagonal, exponent);
  const Range indices = matrix.indicesOf(subset);
  values = wantVectors ? pairsOf(reduced, matrix, indices, {A.data, n, indices.size()}) : matrix.values(indices);
  matrix.restore(values, subset);
  return values;
}

// Undoes the scalings of B, whose exponent is even, and settles the phases.
template <class T>
void finishVectors(DenseView<T> X, const Scaling& scaling, int exponentB) {
  if (!scaling.cols.empty()) scaling.undo<T>({}, X);
  scaleByPowerOfTwo(X.entries(), -exponentB / 2);
  constexpr int kShare = 32;
  shareRanges(X.cols, X.cols, kShare, [&](int first, int count) {
    normalizePhases(DenseView<T>{&X(0, first), X.rows, count});
  });
}

}  // namespace

template <class T>
void symmetrize(DenseView<T> M, const std::string& name) {
  const auto forEach = [&](const auto& visit) {
    for (int j = 0; j < M.cols; ++j) {
      for (int i = j; i < M.rows; ++i) visit(i, j, M(i, j), M(j, i));
    }
  };
  symmetrizeEntries<T>(M.rows, forEach, name);
}

template <class T>
std::vector<double> eigh(DenseView<T> A, std::optional<DenseView<T>> givenB, Subset subset, bool wantVectors) {
  const int n = orderOf(A);
  require(!givenB || orderOf(*givenB) == n, "matrices of one order");
  if (n == 0) return {};
  const SplitBlas threads;
  const DenseView<T> B = givenB.value_or(DenseView<T>());
  requireFinite(A.entries());
  requireFinite(B.entries());
  const int exponentB = scaleIntoRange(B.entries());
  int exponent = scaleIntoRange(A.entries()) - exponentB;
  Scaling scaling;
  if (givenB) {
    scaling = unitDiagonal(n, [&](int i) { return B(i, i); });
    for (const DenseView<T> M : {A, B}) scaling.apply(M);
    if (!allFinite(B.entries())) throw notDefinite();
    exponent += rescaleReduced(A);
  }
  symmetrize(A, "A");
  std::optional<DefiniteReduction<T>> reduction;
  if (givenB) {
    symmetrize(B, "B");
    if (!reduction.emplace(A, B).isDefinite()) throw notDefinite();
    exponent += rescaleReduced(A);
  }
  const std::vector<double> values = chosenPairs(A, exponent, subset, wantVectors);
  if (!wantVectors) return values;
  const DenseView<T> X{A.data, n, static_cast<int>(values.size())};
  if (reduction) reduction->undo(X);
  finishVectors(X, scaling, exponentB);
  return values;
}

template <class T>
BandValues bandValues(Band<T> givenA, std::optional<Band<T>> givenB, Subset subset) {
  const int n = givenA.n;
  const PreparedBands<T> prepared(givenA, givenB);
  if (n == 0) return {};
  const DenseView<T> A = prepared.a.lower(), B = prepared.b.lower();
  const OwnedMatrix<T> factor(B);
  if (givenB) {
    if (!splitCholesky(factor)) throw notDefinite();
    for (int j = 0; j < n; ++j) {
      if (!isSoundPivot(std::real(factor(0, j)), n)) throw notDefinite();
    }
  }
  const auto valuesOf = [&](const Bisection& problem, Range indices) {
    BandValues found{indices.begin, problem.values(indices), isFew(indices.size(), n)};
    problem.restore(found.values, subset);
    return found;
  };
  const BandPencil<T> pencil(A, B);
  int exponent = prepared.exponent();
  if (pencil.isGraded() && (A.rows > 2 || B.rows > 1)) {
    const GradedBand<T> problem(pencil, exponent);
    const Range indices = problem.indicesOf(subset);
    // A value takes about 50 eliminations of 2n·rows² operations, against the dense method's n³ at twice the speed.
    if (200.0 * indices.size() * A.rows * A.rows > 1.0 * n * n) return {0, {}, false, true};
    return valuesOf(problem, indices);
  }
  if (givenB) {
    reduceDefiniteBandPencil(A, factor);
    exponent += rescaleReduced(A);
  }
  const OwnedMatrix<double> diagonals(n, 2);
  bandToTridiagonal(A, diagonals.column(0), diagonals.column(1));
  const Tridiagonal problem(diagonals.column(0), diagonals.column(1), exponent, pencil.isGraded());
  return valuesOf(problem, problem.indicesOf(subset));
}

template <class T>
bool bandVectors(Band<T> A, std::optional<Band<T>> B, std::span<const double> values, DenseView<T> X) {
  const PreparedBands<T> prepared(A, B);
  std::vector<double> scaled(values.begin(), values.end());
  scaleByPowerOfTwo(std::span(scaled), -prepared.exponent());
  if (!BandPencil<T>(prepared.a.lower(), prepared.b.lower()).vectors(scaled, X)) return false;
  finishVectors(X, prepared.scaling, prepared.b.exponent);
  return true;
}

#define INSTANTIATE(T)                                                                        \
  template std::vector<double> eigh(DenseView<T>, std::optional<DenseView<T>>, Subset, bool); \
  template void symmetrize(DenseView<T>, const std::string&);                                 \
  template BandValues bandValues(Band<T>, std::optional<Band<T>>, Subset);                    \
  template bool bandVectors(Band<T>, std::optional<Band<T>>, std::span<const double>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
