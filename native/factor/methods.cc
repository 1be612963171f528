// Pivoting inside fronts gives up some stability for sparsity, so such factors are tried out before they are used.
// Those that are not accurate get a step of iterative refinement. Where that is not enough, or the method gives up, L D
// Lᴴ makes way for LU, and multifrontal LU for SuperLU with its full partial pivoting.
//
// No scaling can tell a tiny entry from a small unit, and one that is misled spoils any method. So all factors are also
// tried out in the given units, and the last resort is to scale the rows alone. Where the units are far
// apart, each solution is also refined until it is good in all of them.
#include "factor/methods.h"

#include <limits>
#include <numeric>
#include <utility>

#include "factor/multifrontal/factorize.h"
#include "factor/narrow_band.h"
#include "operators/product.h"
#include "vectors/vectors.h"

namespace eigenpack::factor {
namespace {

using multifrontal::Outcome;

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
// What a trial's estimates of ‖F − A‖ and ‖F⁻¹‖, which are lower bounds, may together fall short by.
constexpr double kMargin = 16;

// ‖A‖∞
template <class Storage>
double rowNorm(const Storage& a) {
  std::vector<double> sums(a.rows);
  a.forEach([&](int i, int, auto value) { sums[i] += roughMagnitude(value); });
  return std::ranges::max(sums);
}

// What inverse iteration shows of factors F of A. Neither is finite if a solve overflows.
struct Trial {
  double error;      // the backward error ‖b − A x‖₂ / (‖A‖∞ ‖x‖₂)
  double condition;  // ‖A‖∞ ‖F⁻¹‖₂

  // About what a stable method reaches at order n.
  bool isAccurate(int n) const { return error <= kEpsilon * std::max(45.0, std::sqrt(n) / 2); }
  // No matrix between F and A is singular, so they have the same inertia.
  bool settlesInertia() const { return kMargin * std::max(error, kEpsilon) * condition < 1; }
};

// Follows a solve with x += A⁻¹(b − A x), until the residual is small beside the terms of every row, |b − A x| ≤ ε (|A|
// |x| + |b|), or stops falling (Skeel, 1980). No scaling changes that measure, so the solution is then as good in all
// units. Unless those are in doubt, one step has to do.
template <class Storage, class T = typename Storage::Scalar>
class Refined final : public Solver<T> {
 public:
  Refined(std::unique_ptr<Solver<T>> solver, std::shared_ptr<const Storage> a, const Scales& scales)
      : solver_(std::move(solver)), a_(std::move(a)), steps_(scales.isDoubtful ? kMostSteps : 1) {}

  void solve(Columns<T> B) const override {
    const int n = B.rows;
    const OwnedMatrix<T> given(n, B.cols), R(n, B.cols);
    for (int j = 0; j < B.cols; ++j) std::copy_n(B.column(j), n, &given(0, j));
    solver_->solve(B);
    std::vector<int> open(B.cols);
    std::iota(open.begin(), open.end(), 0);
    std::vector<double> last(B.cols, INFINITY);
    for (int step = 0; step < steps_; ++step) {
      int count = 0;
      for (const int j : open) {
        if (isWorthStep(&given(0, j), B.column(j), &R(0, count), last[j])) open[count++] = j;
      }
      if (count == 0) return;
      open.resize(count);
      solver_->solve(DenseView<T>{R.data, n, count});
      for (int k = 0; k < count; ++k) {
        if (!std::ranges::all_of(R.column(k), [](T entry) { return isFinite(entry); })) continue;
        for (int i = 0; i < n; ++i) B(i, open[k]) += R(i, k);
      }
    }
  }

  Determinant determinant() const override { return solver_->determinant(); }
  size_t bytes() const override { return solver_->bytes() + a_->bytes(); }

 private:
  // Enough for factors that give two digits a step.
  static constexpr int kMostSteps = 8;

  // r ← b − A x. `last` keeps the sum of the rows' errors, which shows progress while some rows are still all error.
  bool isWorthStep(const T* b, const T* x, T* r, double& last) const {
    const int n = a_->rows;
    std::vector<double> terms(n);
    for (int i = 0; i < n; ++i) r[i] = b[i], terms[i] = roughMagnitude(b[i]);
    a_->forEach([&](int i, int j, T value) {
      const T term = times(value, x[j]);
      r[i] -= term, terms[i] += roughMagnitude(term);
    });
    double worst = 0, sum = 0;
    for (int i = 0; i < n; ++i) {
      const double error = roughMagnitude(r[i]) / (terms[i] + std::numeric_limits<double>::min() / kEpsilon);
      worst = std::max(worst, error), sum += error;
    }
    return !Trial{worst, 0}.isAccurate(n) && 2 * sum < std::exchange(last, sum);
  }

  std::unique_ptr<Solver<T>> solver_;
  std::shared_ptr<const Storage> a_;
  int steps_;
};

template <class Storage, class T>
Trial tryOut(const Solver<T>& solver, const Storage& a, int steps) {
  const int n = a.rows;
  const double norm = rowNorm(a);
  Buffer<T> x(n), b(n), residual(n);
  vectors::fillRandom(n, x.data(), kTrialSeed);
  Trial trial{};
  double length = vectors::norm(n, x.data());
  for (int step = 0; step < steps; ++step) {
    vectors::divide(n, x.data(), length, b.data());
    std::ranges::copy(b, x.data());
    solver.solve({x.data(), n});
    multiply(a, x.data(), residual.data());
    for (int i = 0; i < n; ++i) residual[i] -= b[i];
    length = vectors::norm(n, x.data());
    const double error = vectors::norm(n, residual.data()) / (norm * length);
    if (!std::isfinite(error) || !std::isfinite(length)) return {INFINITY, INFINITY};
    trial = {std::max(trial.error, error), std::max(trial.condition, norm * length)};
  }
  return trial;
}

// Whether a solve with the factors of R A C is also accurate in the units that the unknowns were given in, where a
// small entry of its solution can be a large one. Each row is measured against its own size, so a penalty hides
// nothing.
template <class Storage, class T>
bool isAccurateAsGiven(const Solver<T>& solver, const Storage& a, const Scales& scales) {
  const int n = a.rows;
  std::vector<double> sizes(n);
  a.forEach([&](int i, int j, T value) { sizes[i] += roughMagnitude(value) / scales.columns[j]; });
  Buffer<T> x(n), b(n), residual(n);
  // The scales may magnify a single rounding error, which for one vector is often zero.
  constexpr int kVectors = 6;
  for (int k = 0; k < (scales.keepsUnknowns() ? 1 : kVectors); ++k) {
    vectors::fillRandom(n, b.data(), kTrialSeed + k);
    for (int i = 0; i < n; ++i) x[i] = b[i] * sizes[i];
    solver.solve({x.data(), n});
    multiply(a, x.data(), residual.data());
    for (int i = 0; i < n; ++i) residual[i] = residual[i] / sizes[i] - b[i], x[i] *= scales.columns[i];
    if (!Trial{vectors::norm(n, residual.data()) / vectors::norm(n, x.data()), 0}.isAccurate(n)) return false;
  }
  return true;
}

template <class T>
Outcome<T> byFronts(const Planned<T>& a, Symmetry symmetry, Budget budget) {
  if (a.plan) return multifrontal::factorize(*a.plan, a, symmetry, budget);
  std::optional<Outcome<T>> narrow = factorizeNarrowBand(a, symmetry, budget);
  return narrow ? std::move(*narrow) : multifrontal::factorizeBand(a, symmetry, budget);
}

template <class T>
Outcome<T> byFronts(const OwnedMatrix<T>& a, Symmetry symmetry, Budget budget) {
  return multifrontal::factorizeDense(a, symmetry, budget);
}

// The negative eigenvalues of a scaled Hermitian matrix, unless rounding errors may have changed their number.
template <class Storage>
std::optional<int> sureCount(const Storage& a, Budget budget) {
  const auto outcome = byFronts(a, Symmetry::kHermitian, budget);
  if (outcome.solver && tryOut(*outcome.solver, a, 2).settlesInertia()) return outcome.negative;
  return std::nullopt;
}

template <class T>
const char* methodOf(const Planned<T>& a, bool refined) {
  return !a.plan ? "band" : refined ? "refined multifrontal" : "multifrontal";
}

template <class T>
const char* methodOf(const OwnedMatrix<T>&, bool) {
  return "dense";
}

// Nothing when another method should be tried, and null when the matrix is singular.
template <class Storage>
std::optional<std::shared_ptr<Inverse>> tryFronts(std::shared_ptr<const Storage> a, const Scales& scales,
                                                  Symmetry symmetry, Budget budget) {
  auto [solver, singular, negative] = byFronts(*a, symmetry, budget);
  if (singular) return nullptr;
  if (!solver) return std::nullopt;
  const bool hermitian = symmetry == Symmetry::kHermitian;
  const Trial trial = tryOut(*solver, *a, hermitian ? 2 : 1);
  const bool definite = hermitian && negative == 0;
  const auto suitsUnits = [&](const auto& s) {
    return definite || scales.isLevel() || isAccurateAsGiven(s, *a, scales);
  };
  const bool refined = scales.isDoubtful || !trial.isAccurate(a->rows) || !suitsUnits(*solver);
  if (refined) {
    solver = std::make_unique<Refined<Storage>>(std::move(solver), a, scales);
    if (!tryOut(*solver, *a, 1).isAccurate(a->rows) || !suitsUnits(*solver)) return std::nullopt;
  }
  Description description{methodOf(*a, refined)};
  if (symmetry != Symmetry::kNone) description.kind = definite ? "cholesky" : "ldl";
  if (hermitian && trial.settlesInertia()) description.inertia = {negative, 0, a->rows - negative};
  return invert(std::move(solver), scales, description);
}

// Partial pivoting is accurate in the scaled units. Null if `solver` is, or if it is not so in the given ones.
// A fixed step of refinement is no cure: it can pass the trial and still fail for other vectors.
template <class Storage, class T>
std::shared_ptr<Inverse> invertChecked(std::unique_ptr<Solver<T>> solver, std::shared_ptr<Storage> a,
                                       const Scales& scales, const char* method) {
  if (solver && scales.isDoubtful) solver = std::make_unique<Refined<Storage>>(std::move(solver), a, scales);
  if (solver && !scales.keepsUnknowns() && !isAccurateAsGiven(*solver, *a, scales)) return nullptr;
  return invert(std::move(solver), scales, {method});
}

template <class T>
std::shared_ptr<Inverse> byLu(std::shared_ptr<Planned<T>> a, const Scales& scales, Budget budget) {
  if (!a->plan) return invertChecked(bandLu(*a, budget), a, scales, "band");
  if (const auto inverse = tryFronts<Planned<T>>(a, scales, Symmetry::kNone, budget)) return *inverse;
  return invertChecked(superLu(*a, budget), a, scales, "superlu");
}

// Factors that need no check take the place of the matrix. The others need room for a copy, or are not made.
template <class T>
std::shared_ptr<Inverse> byLu(std::shared_ptr<OwnedMatrix<T>> a, const Scales& scales, Budget budget) {
  const bool hasRoom = 2.0 * a->bytes() <= budget.bytes;
  if (scales.keepsUnknowns() && !(scales.isDoubtful && hasRoom))
    return invert(denseLu(std::move(*a)), scales, {"dense"});
  if (!hasRoom) return nullptr;
  return invertChecked(denseLu(OwnedMatrix<T>(a->view())), a, scales, "dense");
}

// A dense LU needs less room than L D Lᴴ and its trial do, since it is made in place.
template <class T>
bool hasRoomForFronts(const OwnedMatrix<T>& a, Budget budget) {
  return multifrontal::kDenseCopies * a.bytes() <= budget.bytes;
}

template <class T>
bool hasRoomForFronts(const Planned<T>&, Budget) {
  return true;
}

}  // namespace

template <class Storage>
std::shared_ptr<Inverse> inverseOf(Storage matrix, Symmetry symmetry, Budget budget) {
  const auto a = std::make_shared<Storage>(std::move(matrix));
  Scales scales = equilibrate(*a, symmetry);
  if (symmetry != Symmetry::kNone && hasRoomForFronts(*a, budget)) {
    const auto first = tryFronts<Storage>(a, scales, symmetry, budget);
    if (first && *first) return *first;
    if (!scales.isLevel()) {
      // A zero pivot in one scaling proves nothing. A matching that has to use the diagonal of [-τ M; Mᴴ τ] leaves τ²
      // on the rest of it, which rounding swallows.
      const Scales matched = std::exchange(scales, rescaleByNorms(*a, scales));
      if (first && scales.resembles(matched)) return nullptr;
      if (const auto inverse = tryFronts<Storage>(a, scales, symmetry, budget).value_or(nullptr)) return inverse;
    }
    if (first) return nullptr;
  }
  const std::shared_ptr<Inverse> inverse = byLu(a, scales, budget);
  return inverse || scales.keepsUnknowns() ? inverse : byLu(a, rescaleByRows(*a, scales), budget);
}

template <class Storage>
std::shared_ptr<Inverse> hermitianInverseOf(Storage matrix, Budget budget) {
  const auto a = std::make_shared<Storage>(std::move(matrix));
  const Scales scales = equilibrate(*a, Symmetry::kHermitian);
  if (auto inverse = tryFronts<Storage>(a, scales, Symmetry::kHermitian, budget).value_or(nullptr)) {
    if (inverse->description.inertia || scales.isLevel()) return inverse;
  }
  return tryFronts<Storage>(a, rescaleByNorms(*a, scales), Symmetry::kHermitian, budget).value_or(nullptr);
}

template <class Storage>
std::optional<int> countNegative(Storage a, Budget budget) {
  const Scales scales = equilibrate(a, Symmetry::kHermitian);
  if (const std::optional<int> negative = sureCount(a, budget); negative || scales.isLevel()) return negative;
  rescaleByNorms(a, scales);
  return sureCount(a, budget);
}

template <class Storage>
std::optional<Inertia> inertiaOf(Storage a, Budget budget) {
  if (const Scales scales = equilibrate(a, Symmetry::kHermitian); !scales.isLevel()) {
    rescaleByNorms(a, scales);
    if (const std::optional<int> negative = sureCount(a, budget)) return Inertia{*negative, 0, a.rows - *negative};
    equilibrate(a, Symmetry::kHermitian);
  }
  using T = typename Storage::Scalar;
  std::vector<std::pair<T*, T>> diagonal;
  T* next = a.entries().data();
  a.forEach([&](int i, int j, T value) {
    if (i == j) diagonal.emplace_back(next, value);
    ++next;
  });
  const double norm = std::max(rowNorm(a), 1.0);
  // The eigenvalues below a small shift of the given sign. It grows until it is clear of them all.
  const auto countBelow = [&](double sign) -> std::optional<int> {
    for (double shift = 4 * kMargin * kEpsilon; shift < std::sqrt(kEpsilon); shift *= 8) {
      for (auto [entry, value] : diagonal) *entry = value - sign * shift * norm;
      const Outcome<T> outcome = byFronts(a, Symmetry::kHermitian, budget);
      if (!outcome.solver && !outcome.singular) break;
      if (outcome.solver && tryOut(*outcome.solver, a, 2).settlesInertia()) return outcome.negative;
    }
    return std::nullopt;
  };
  const std::optional<int> negative = countBelow(-1), notPositive = negative ? countBelow(1) : std::nullopt;
  if (!notPositive) return std::nullopt;
  return Inertia{*negative, *notPositive - *negative, a.rows - *notPositive};
}

#define EIGENPACK_INSTANTIATE(Storage)                                    \
  template std::shared_ptr<Inverse> inverseOf(Storage, Symmetry, Budget); \
  template std::shared_ptr<Inverse> hermitianInverseOf(Storage, Budget);  \
  template std::optional<int> countNegative(Storage, Budget);             \
  template std::optional<Inertia> inertiaOf(Storage, Budget)

EIGENPACK_INSTANTIATE(Planned<double>);
EIGENPACK_INSTANTIATE(Planned<Complex>);
EIGENPACK_INSTANTIATE(OwnedMatrix<double>);
EIGENPACK_INSTANTIATE(OwnedMatrix<Complex>);

}  // namespace eigenpack::factor
