#include "dense/eig.h"

#include <string_view>

#include "dense/accuracy.h"
#include "dense/eigensystem.h"
#include "dense/eigenvectors.h"
#include "dense/grading.h"
#include "dense/normalize.h"
#include "dense/order.h"
#include "dense/schur.h"
#include "dense/small_schur.h"
#include "dense/verify.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {
namespace {

template <class T>
DenseView<T> squareView(Optional<T> entries, int n) {
  if (!entries) return {};
  require(entries->size() == static_cast<size_t>(n) * n, "a square matrix with one row a value");
  return {entries->data(), n, n};
}

template <class T>
Eigensystem<T> solveBalanced(Problem<T> problem, Wanted wanted, Balancing balancing) {
  try {
    return isWanted(problem.B) ? solvePencil(problem, wanted, balancing) : solveStandard(problem.A, wanted, balancing);
  } catch (const Error& error) {
    if (!balancing.scale || error.code() != std::string_view("ERR_NO_CONVERGENCE")) throw;
    return solveBalanced(problem, wanted, {balancing.permute, false});
  }
}

// Scaling makes the values of a badly scaled pencil accurate, but some lose much at the edge of a rung, and it spoils
// those of a few pencils altogether (Watkins, 2006). Then the pencil is solved with finer rungs, and as it is, and the
// best result stands. A matrix has made that choice in BalancedSchur.
template <class T>
void reconsiderScaling(Problem<T> pencil, bool permute, Eigensystem<T>& system) {
  // More than a value usually loses at the edge of its rung's reach.
  constexpr double kSpoilingLoss = 0x1p20;
  Accuracy<T> accuracy(pencil, system);
  for (const Balancing balancing : {Balancing{permute, true, true}, Balancing{permute, false}}) {
    if (accuracy.worstLoss() < kSpoilingLoss) return;
    Eigensystem<T> other = solveBalanced(pencil, {true, true}, balancing);
    // A scaling under which the pencil looks singular, or has further infinite values, is a bad one.
    if (other.singular || std::ranges::count(other.beta, 0) > std::ranges::count(system.beta, 0)) continue;
    Accuracy<T> measured(pencil, other);
    if (measured.excessLoss() < accuracy.excessLoss()) system = std::move(other), accuracy = std::move(measured);
  }
}

template <class T>
Eigensystem<T> solve(Problem<T> problem, Wanted wanted, Balancing balancing) {
  const SplitBlas threads;
  if (auto hermitian = solveHermitian(problem, wanted)) return std::move(*hermitian);
  Eigensystem<T> system = solveBalanced(problem, wanted, balancing);
  const bool isPencil = isWanted(problem.B);
  if (isPencil && system.needsCheck && !system.singular) reconsiderScaling(problem, balancing.permute, system);
  // A scaling that suits the values may leave the vectors with large residuals in the units given.
  if (!system.needsCheck || (!isPencil && correctVectors(problem.A, system, wanted))) return system;
  if (!wanted.left) system.left = {};
  if (!wanted.right) system.right = {};
  repairVectors(problem, system);
  return system;
}

template <class T>
void writeVectors(const Eigensystem<T>& system, DenseView<T> packed, const std::vector<int>& order,
                  DenseView<Complex> out) {
  if (out.cols >= 512) preferHugePages(out.data, out.size() * sizeof(Complex));
  for (int k = 0; k < out.cols; ++k) {
    if (k > 0 && system.isSecondOfPair(order[k]) && order[k - 1] == order[k] - 1) {
      for (int i = 0; i < out.rows; ++i) out(i, k) = std::conj(out(i, k - 1)) + Complex(0);
    } else {
      system.unpack(packed, order[k], out.column(k));
      normalizeVector(out.column(k));
    }
  }
}

}  // namespace

template <class T>
bool eig(std::span<T> A, Optional<T> B, bool permute, bool scale, std::span<Complex> values, Optional<Complex> right,
         Optional<Complex> left, Optional<Complex> alpha, Optional<double> beta) {
  const int n = narrow(values.size());
  require(!B || (alpha && beta && std::ssize(*alpha) == n && std::ssize(*beta) == n), "one α and β a value");
  const DenseView<T> a = squareView<T>(A, n), b = squareView(B, n);
  const DenseView<Complex> rightVectors = squareView(right, n), leftVectors = squareView(left, n);
  if (n == 0) return false;
  requireFinite(a.entries());
  requireFinite(b.entries());
  const int exponentA = scaleIntoRange(a.entries()), exponentB = scaleIntoRange(b.entries());
  Eigensystem<T> system = solve<T>({a, b}, {left.has_value(), right.has_value()}, {permute, scale});

  std::vector<Complex> found(n);
  for (int j = 0; j < n; ++j)
    found[j] = B ? quotient(system.alpha[j], system.beta[j], exponentA - exponentB) : system.alpha[j] + Complex(0);
  if (!B) scaleByPowerOfTwo(std::span(found), exponentA);
  const std::vector<int> order = spectralOrder(found, !kIsComplex<T>);
  for (int k = 0; k < n; ++k) values[k] = found[order[k]];
  writeVectors(system, system.right, order, rightVectors);
  writeVectors(system, system.left, order, leftVectors);
  if (!B) return false;

  for (int k = 0; k < n; ++k) {
    const int j = order[k];
    // Only the ratio of α and β matters, so they give way together where either would overflow.
    const int excess = std::max({0, exponentA + std::ilogb(1 + std::abs(system.alpha[j])) - 1020,
                                 exponentB + std::ilogb(1 + system.beta[j]) - 1020});
    (*alpha)[k] = timesPowerOfTwo(system.alpha[j], exponentA - excess) + Complex(0);
    (*beta)[k] = timesPowerOfTwo(system.beta[j], exponentB - excess) + 0.0;
  }
  return system.singular;
}

template <class T>
bool isUneven(int n, std::span<T> A, Optional<T> B) {
  const DenseView<T> a = squareView<T>(A, n), b = squareView(B, n);
  if (isEven(a) && isEven(b)) return false;
  if (B || !gradingOf(a).empty()) return true;
  // A matrix whose entries have the sizes of their mirror images is balanced as it is.
  bool lopsided = false;
  a.forEach([&](int i, int j, T entry) { lopsided = lopsided || (i < j && magnitude(entry) != magnitude(a(j, i))); });
  return lopsided;
}

template <class T>
void eigOfBlockForm(DenseView<T> H, DenseView<T> Z, int exponent, std::span<Complex> values, DenseView<Complex> right) {
  const int n = H.rows;
  Eigensystem<T> system(n, {});
  if constexpr (!kIsComplex<T>) smallHessenbergQr(H, Z, {0, n});
  schurValues(H, system.alpha);
  formEigenvectors<T>({H, {}, {}, Z}, {system.alpha, {}});
  const std::vector<int> order = spectralOrder(system.alpha, !kIsComplex<T>);
  for (int k = 0; k < n; ++k) values[k] = system.alpha[order[k]] + Complex(0);
  scaleByPowerOfTwo(values, exponent);
  writeVectors(system, Z, order, right);
}

#define INSTANTIATE(T)                                                                                               \
  template bool isUneven(int, std::span<T>, Optional<T>);                                                            \
  template void eigOfBlockForm(DenseView<T>, DenseView<T>, int, std::span<Complex>, DenseView<Complex>);             \
  template bool eig(std::span<T>, Optional<T>, bool, bool, std::span<Complex>, Optional<Complex>, Optional<Complex>, \
                    Optional<Complex>, Optional<double>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
