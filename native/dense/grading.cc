// The values are found a level at a time, from the largest down. With Z = [Z₁ Z₂], where Z₁ belongs to the large
// values, the others are those of Z₂ᴴAZ₂. That product has errors of only ε|Z₂|ᴴ|A||Z₂|, which are small once Z₂ is as
// nearly zero in the large rows as it should be. The QR algorithm leaves ε there, and Newton's method for Z₂ᴴAZ₁ = 0
// gains another factor ε with each step.
#include "dense/grading.h"

#include <numeric>

#include "core/job.h"
#include "dense/hermitian/hermitian.h"
#include "dense/schur.h"
#include "lapack/triangular.h"

namespace eigenpack::dense {
namespace {

// A level keeps the values down to this share of its norm, which have lost at most three digits.
constexpr double kLevelDepth = 0x1p-10;
// The largest correction P for which [I −Pᴴ; P I] is unitary to working precision.
constexpr double kLargestCorrection = 0x1p-27;

// Of those that are not zero.
template <class T>
double leastEntry(DenseView<T> A) {
  double least = INFINITY;
  A.forEach([&](int, int, T entry) { least = entry == 0.0 ? least : std::min(least, magnitude(entry)); });
  return least;
}

template <class T>
class Levels {
 public:
  // Starts from a Schur form of A with the vectors Z, if there is one.
  Levels(DenseView<T> A, std::span<const double> sizes, DenseView<T> Z, bool hermitian, DenseView<T> start = {})
      : A_(A), Z_(Z), sizes_(sizes), hermitian_(hermitian) {
    Level rest = isWanted(start) ? Level{{0, A.rows}, OwnedMatrix<T>(start)} : solve({0, A.rows});
    for (int count; (count = splitOffLarge(rest)) > 0;) {
      const int first = rest.columns.begin, m = rest.form.rows;
      levels.push_back({{first, first + count}, blockOf(rest.form, {0, count}, {0, count})});
      rest = {{first + count, A.rows}, blockOf(rest.form, {count, m}, {count, m})};
      const bool decoupled = decouple(rest);
      rest = solve(rest.columns);
      if (!decoupled) break;
    }
    for (Level& level : levels) level = solve(level.columns);  // The corrections have moved them.
    levels.push_back(std::move(rest));
  }

  void writeForm(DenseView<T> whole) const {
    if (levels.size() > 1) setBlock(whole, 0, 0, product('C', Z_, product('N', A_, Z_)));
    for (const auto& [columns, form] : levels) {
      setBlock(whole, columns.begin, columns.begin, form);
      setBlock(whole, columns.end, columns.begin, OwnedMatrix<T>(A_.rows - columns.end, columns.size()));
    }
  }

  double lastNorm() const { return largestMagnitude(levels.back().form.entries()); }

  // Whether some value is still far below the norm of its level.
  bool isUnresolved() const {
    std::vector<Complex> values(levels.back().form.rows);
    schurValues(levels.back().form, values);
    return std::ranges::any_of(values, [floor = lastNorm() / kGradedSpread](Complex z) { return std::abs(z) < floor; });
  }

  // Some columns of Z, and the Schur form of A on them.
  struct Level {
    Range columns;
    OwnedMatrix<T> form;
  };
  std::vector<Level> levels;

 private:
  DenseView<T> basis(Range columns) const { return {&Z_(0, columns.begin), Z_.rows, columns.size()}; }

  Level solve(Range columns) {
    checkpoint();
    const int m = columns.size();
    const bool whole = m == A_.rows;
    OwnedMatrix<T> H = whole ? OwnedMatrix<T>(A_) : product('C', basis(columns), product('N', A_, basis(columns)));
    OwnedMatrix<T> V(m, m);
    if (hermitian_) {
      std::vector<double> values(m);
      hermitianEig(H, values);
      std::swap(H, V);
      for (int j = 0; j < m; ++j) H(j, j) = values[j];
    } else {
      std::vector<Complex> values(m);
      schur(H, V, values);
    }
    whole ? setBlock(Z_, 0, 0, V) : transformColumns(Z_, columns.begin, V);
    return {columns, std::move(H)};
  }

  // Brings the large values of a level to its top and counts them. Returns 0 if the others have nothing to gain.
  int splitOffLarge(Level& level) {
    const int m = level.form.rows;
    const double limit = kLevelDepth * largestMagnitude(level.form.entries());
    std::vector<Complex> values(m);
    std::vector<double> moduli(m);
    schurValues(level.form, values);
    std::ranges::transform(values, moduli.begin(), [](Complex z) { return std::abs(z); });
    const double cut = upperEndOfGap(moduli, limit);
    std::vector<int> large(m);
    for (int j = 0; j < m; ++j) large[j] = moduli[j] >= cut;
    const int count = std::reduce(large.begin(), large.end());
    if (count == 0 || count == m || std::ranges::max(moduli) < limit) return 0;

    const DenseView<T> X = basis(level.columns);
    if (hermitian_) {
      for (int j = 0, top = 0; j < m; ++j) {
        if (!large[j]) continue;
        std::swap(level.form(j, j), level.form(top, top));
        if (j != top) std::ranges::swap_ranges(X.column(j), X.column(top));
        ++top;
      }
    } else {
      const OwnedMatrix<T> V(m, m);
      setIdentity(V);
      const bool moved = reorderSchur(level.form, V, large, values);
      transformColumns(X, 0, V);
      if (!moved) return 0;
    }
    for (int j = m - 1; j >= count; --j) {
      std::vector<double> x(X.rows);
      std::ranges::transform(X.column(j), x.begin(), [](T entry) { return magnitude(entry); });
      double size = 0;  // |x|ᵀ|A||x|, to which the rounding errors in its value are proportional
      A_.forEach([&](int i, int k, T entry) { size += x[i] * magnitude(entry) * x[k]; });
      if (size < limit) return count;
    }
    return 0;
  }

  // Newton's method, until the coupling of the rest to the levels above is down to its rounding errors. Returns false
  // if their invariant subspaces are too ill-conditioned for it.
  bool decouple(const Level& rest) {
    const DenseView<T> small = basis(rest.columns);
    // The coupling moves a value by its square in a Hermitian matrix, and otherwise by as much as itself.
    const double negligible = kEpsilon * (hermitian_ ? std::ranges::min(sizes_) : leastEntry(A_));
    const bool roundingMatters =
        !hermitian_ || kEpsilon * kEpsilon * kEpsilon * largestMagnitude(A_.entries()) > kLevelDepth * negligible;
    for (double before = INFINITY;;) {
      double coupling = 0;
      // Z₂ᴴA comes first, or the rounding errors of a weighted constraint's terms in AZ₁ would hide the coupling.
      const OwnedMatrix<T> rows = product('C', A_, small);
      if (roundingMatters) dropRoundingErrors(rows, small);
      for (const Level& level : levels) {
        checkpoint();
        const DenseView<T> large = basis(level.columns);
        const OwnedMatrix<T> P = product('C', rows, large);
        coupling = std::max(coupling, largestMagnitude(P.entries()));
        if (hermitian_) {
          for (int j = 0; j < P.cols; ++j) {
            for (int i = 0; i < P.rows; ++i) P(i, j) /= std::real(rest.form(i, i) - level.form(j, j));
          }
        } else if (!solveSylvester<T>(rest.form, level.form, P)) {
          return false;
        }
        if (!(frobeniusNorm(P) <= kLargestCorrection)) return false;
        const int n = Z_.rows;
        const OwnedMatrix<T> old(large);
        gemm<T>('N', 'N', n, P.cols, P.rows, -1, small.data, n, P.data, P.rows, 1, large.data, n);
        gemm<T>('N', 'C', n, P.rows, P.cols, 1, old.data, n, P.data, P.rows, 1, small.data, n);
      }
      if (coupling <= negligible || coupling > kLevelDepth * std::exchange(before, coupling)) return true;
    }
  }

  // Sets those entries of AᴴX to zero that its terms have cancelled in. A correction for them would leave ε² where the
  // multiplier of a weighted constraint belongs. A Hermitian matrix multiplies that by another ε, and so feels it only
  // under weights near 1/ε².
  void dropRoundingErrors(DenseView<T> image, DenseView<T> X) const {
    const auto magnitudes = [](DenseView<T> M) {
      OwnedMatrix<double> sizes(M.rows, M.cols);
      M.forEach([&](int i, int j, T entry) { sizes(i, j) = magnitude(entry); });
      return sizes;
    };
    const OwnedMatrix<double> terms = product<double>('C', magnitudes(A_), magnitudes(X));
    image.forEach([&, share = roundingResidual(A_.rows)](int i, int j, T entry) {
      if (magnitude(entry) <= share * terms(i, j)) image(i, j) = 0;
    });
  }

  DenseView<T> A_, Z_;
  std::span<const double> sizes_;
  bool hermitian_;
};

}  // namespace

double upperEndOfGap(std::vector<double> moduli, double limit) {
  std::ranges::sort(moduli);
  moduli.push_back(INFINITY);
  double below = 0, widest = -1, end = 0;
  for (const double modulus : moduli) {
    if (modulus - below > widest) widest = modulus - below, end = modulus;
    if (modulus >= limit) break;
    below = modulus;
  }
  return end;
}

// Matches columns to rows through the large entries, by augmenting paths, and then sees whether the small ones give one
// more path.
template <class T>
bool restsOnSmallEntries(DenseView<T> A) {
  const double large = largestMagnitude(A.entries()) / kGradedSpread;
  std::vector<int> columnOf(A.rows, -1), rowOf(A.cols, -1), previous(A.rows), unmatched;
  for (int j = 0; j < A.cols; ++j) {
    if (j < A.rows && magnitude(A(j, j)) > large) {
      columnOf[j] = rowOf[j] = j;
    } else {
      unmatched.push_back(j);
    }
  }
  // A search that fails leaves its marks, since no later path can lead through those rows.
  const auto augments = [&](int start, double floor) {
    std::vector<int> reached;
    for (int next = 0, j = start;; j = columnOf[reached[next++]]) {
      for (int i = 0; i < A.rows; ++i) {
        if (previous[i] >= 0 || !(magnitude(A(i, j)) > floor)) continue;
        previous[i] = j;
        reached.push_back(i);
        if (columnOf[i] >= 0) continue;
        for (int row = i; row >= 0;) row = std::exchange(rowOf[columnOf[row] = previous[row]], row);
        for (const int row : reached) previous[row] = -1;
        return true;
      }
      if (next == std::ssize(reached)) return false;
    }
  };
  std::ranges::fill(previous, -1);
  std::erase_if(unmatched, [&](int j) { return checkpoint(), augments(j, large); });
  std::ranges::fill(previous, -1);
  return std::ranges::any_of(unmatched, [&](int j) { return augments(j, 0); });
}

template <class T>
std::vector<double> gradingOf(DenseView<T> A) {
  if (isEven(A)) return {};
  const std::vector<double> sizes = gradingOf(
      A.rows, [&](const auto& visit) { A.forEach([&](int i, int j, T entry) { visit(i, j, magnitude(entry)); }); });
  if (!sizes.empty() || !restsOnSmallEntries(A)) return sizes;
  return std::vector<double>(A.rows, leastEntry(A));
}

template <class T>
void resolveLevels(DenseView<T> A, std::span<const double> sizes, DenseView<T> form, DenseView<T> Z) {
  double lastNorm;
  {
    const Levels<T> found(A, sizes, Z, false, form);
    found.writeForm(form);
    if (!found.isUnresolved()) return;
    lastNorm = found.lastNorm();
  }
  // Z₂ spans left vectors. Those of a companion matrix, say, reach into the large rows, while its right ones do not.
  const int n = A.rows;
  const OwnedMatrix<T> adjoint(n, n), other(n, n);
  A.forEach([&](int i, int j, T entry) { adjoint(j, i) = conjugate(entry); });
  const Levels<T> second(adjoint, sizes, other, false);
  if (!(second.lastNorm() < lastNorm / 2)) return;
  second.writeForm(adjoint);
  A.forEach([&](int i, int j, T) {
    form(i, j) = conjugate(adjoint(n - 1 - j, n - 1 - i));
    Z(i, j) = other(i, n - 1 - j);
  });
}

template <class T>
void gradedHermitianEig(DenseView<T> A, std::span<const double> sizes, std::span<double> values) {
  const OwnedMatrix<T> Z(A.rows, A.rows);
  const Levels<T> found(A, sizes, Z, true);
  std::vector<std::pair<double, int>> sorted;
  for (const auto& [columns, form] : found.levels) {
    for (int j = 0; j < form.rows; ++j) sorted.emplace_back(std::real(form(j, j)), columns.begin + j);
  }
  std::ranges::sort(sorted);
  for (int j = 0; j < A.cols; ++j) {
    values[j] = sorted[j].first;
    std::ranges::copy(Z.column(sorted[j].second), &A(0, j));
  }
}

#define INSTANTIATE(T)                                                                            \
  template bool restsOnSmallEntries(DenseView<T>);                                                \
  template std::vector<double> gradingOf(DenseView<T>);                                           \
  template void resolveLevels(DenseView<T>, std::span<const double>, DenseView<T>, DenseView<T>); \
  template void gradedHermitianEig(DenseView<T>, std::span<const double>, std::span<double>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
