#include "dense/eig.h"

#include <string_view>

#include "dense/eigensystem.h"
#include "dense/eigenvectors.h"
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

// Whether each value of the first system is in the second, to nearly all the digits that a well-scaled problem gives.
template <class T>
bool hasValuesOf(const Eigensystem<T>& system, const Eigensystem<T>& other) {
  constexpr double kAgreement = 1024 * kEpsilon;
  std::vector<Complex> values, others;
  std::vector<double> moduli;
  for (int j = 0; j < system.order(); ++j) {
    if (system.beta[j] > 0) moduli.push_back(magnitude(values.emplace_back(system.alpha[j] / system.beta[j])));
    if (other.beta[j] > 0) others.push_back(other.alpha[j] / other.beta[j]);
  }
  if (values.size() != others.size() || !allFinite(std::span(values))) return false;
  std::ranges::sort(moduli);
  return std::ranges::all_of(values, [&](Complex z) {
    const double tolerance = kAgreement * std::max(magnitude(z), moduli[moduli.size() / 2]);
    const auto match = std::ranges::find_if(others, [&](Complex w) { return magnitude(z - w) <= tolerance; });
    return match != others.end() && (others.erase(match), true);
  });
}

// Scaling makes the values of a badly scaled problem accurate, but now and then it spoils the vectors, and more rarely
// the values too (Watkins, 2006). So its result stands only if it solves the problem as given.
template <class T>
Eigensystem<T> solve(Problem<T> problem, Wanted wanted, Balancing balancing) {
  const SplitBlas threads;
  if (auto hermitian = solveHermitian(problem, wanted)) return std::move(*hermitian);
  const auto solveWith = [&](bool scale) {
    const Balancing chosen{balancing.permute, scale};
    return isWanted(problem.B) ? solvePencil(problem, wanted, chosen) : solveStandard(problem.A, wanted, chosen);
  };
  std::optional<Eigensystem<T>> balanced;
  try {
    balanced = solveWith(balancing.scale);
  } catch (const Error& error) {
    if (!balancing.scale || error.code() != std::string_view("ERR_NO_CONVERGENCE")) throw;
    balanced = solveWith(false);
  }
  if (!balanced->needsCheck || isBackwardStable(problem, *balanced)) return std::move(*balanced);
  if (balanced->singular) {
    repairVectors(problem, *balanced);
    return std::move(*balanced);
  }
  Eigensystem<T> plain = solveWith(false);
  if (!plain.singular && hasValuesOf(*balanced, plain)) return plain;
  // A pencil that looks singular, or has further infinite values, only without scaling is badly scaled, and its
  // balanced values are the better ones.
  const bool losesValues = std::ranges::count(plain.beta, 0) > std::ranges::count(balanced->beta, 0);
  return repairVectors(problem, *balanced) || plain.singular || losesValues ? std::move(*balanced) : std::move(plain);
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
  template void eigOfBlockForm(DenseView<T>, DenseView<T>, int, std::span<Complex>, DenseView<Complex>);             \
  template bool eig(std::span<T>, Optional<T>, bool, bool, std::span<Complex>, Optional<Complex>, Optional<Complex>, \
                    Optional<Complex>, Optional<double>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
