#include "dense/eigensystem.h"

#include "core/job.h"
#include "dense/eigenvectors.h"
#include "dense/pencil_balance.h"
#include "dense/pencil_schur.h"
#include "dense/schur.h"
#include "dense/verify.h"
#include "lapack/balance.h"
#include "lapack/factorizations.h"
#include "lapack/hermitian.h"

namespace eigenpack::dense {
namespace {

template <class T>
bool isExactlyHermitian(DenseView<const T> A) {
  for (int j = 0; j < A.cols; ++j) {
    for (int i = j; i < A.rows; ++i) {
      if (A(i, j) != conjugate(A(j, i))) return false;
    }
  }
  return true;
}

// B-orthonormal vectors are long when B, scaled to a unit diagonal, is nearly singular. Its Cholesky factor then
// exists only by the luck of rounding, and hides values that are infinite or indeterminate.
template <class T>
bool showsSingularB(DenseView<const T> B, DenseView<T> X) {
  double sum = 0;
  for (int j = 0; j < X.cols; ++j) {
    for (int i = 0; i < X.rows; ++i) sum += std::real(B(i, i)) * absSquared(X(i, j));
  }
  return !(sum < 1e10);
}

}  // namespace

template <class T>
Eigensystem<T> solveStandard(DenseView<const T> A, Wanted wanted, Balancing balancing) {
  const OwnedMatrix<T> form(A);
  const Balance balance(form, balancing.permute, balancing.scale);
  const bool scaled = balance.spread() > kHarmlessSpread;
  Eigensystem<T> system(A.rows, {wanted.left, wanted.right || scaled});
  system.scaled = scaled;

  const DenseView<T> Z = isWanted(system.right) ? system.right : system.left;
  hessenberg(form, Z, balance.active());
  checkpoint();
  hessenbergQr(form, Z, system.alpha, balance.active(), isWanted(Z));
  checkpoint();
  if (wanted.left && Z.data != system.left.data) setBlock(system.left, 0, 0, Z);
  formEigenvectors<T>({form, {}, system.left, system.right}, {system.alpha, {}});
  balance.undo(system.left, system.right);
  return system;
}

template <class T>
Eigensystem<T> solvePencil(Problem<T> problem, Wanted wanted, Balancing balancing) {
  const OwnedMatrix<T> A(problem.A), B(problem.B);
  const Isolation isolation(A, B, balancing.permute);
  const auto scaling = balancing.scale ? equilibrate(A, B, isolation.active()) : std::nullopt;
  Eigensystem<T> system(A.rows, {wanted.left, wanted.right || scaling});
  system.scaled = scaling.has_value();

  const Pencil<T> pencil{A, B, system.left, system.right};
  setIdentity(pencil.Q);
  setIdentity(pencil.Z);
  system.singular =
      pencilSchur(pencil, {system.alpha, system.beta}, isolation.active(), isWanted(pencil.Q) || isWanted(pencil.Z));
  checkpoint();
  formEigenvectors(pencil, {system.alpha, system.beta});
  if (scaling) scaling->undo(system.left, system.right);
  isolation.undo(system.left, system.right);
  return system;
}

template <class T>
std::optional<Eigensystem<T>> solveHermitian(Problem<T> problem, Wanted wanted) {
  if (!isExactlyHermitian(problem.A) || !isExactlyHermitian(problem.B)) return std::nullopt;
  const bool isPencil = isWanted(problem.B), wantVectors = wanted.left || wanted.right || isPencil;
  OwnedMatrix<T> X(problem.A), L(problem.B);
  if (isPencil) {
    if (!potrf(L.rows, L.data)) return std::nullopt;
    reduceDefinitePencil(X, L);
    if (!std::all_of(X.data, X.data + X.size(), [](T x) { return magnitude(x) < 0x1p500; })) return std::nullopt;
  }
  std::vector<double> values(X.rows);
  hermitianEig(X, values, wantVectors);
  if (isPencil) solveAdjointFactor(L, X);

  Eigensystem<T> system(X.rows, {});
  std::copy(values.begin(), values.end(), system.alpha.begin());
  if (wantVectors) system.right = std::move(X);
  // Dividing by L is not backward stable when B is ill-conditioned.
  if (isPencil && (showsSingularB(problem.B, system.right) || !isBackwardStable(problem, system))) return std::nullopt;
  if (wanted.left) system.left = OwnedMatrix<T>(system.right.view());
  return system;
}

#define INSTANTIATE(T)                                                          \
  template Eigensystem<T> solveStandard(DenseView<const T>, Wanted, Balancing); \
  template Eigensystem<T> solvePencil(Problem<T>, Wanted, Balancing);           \
  template std::optional<Eigensystem<T>> solveHermitian(Problem<T>, Wanted);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
