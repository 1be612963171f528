#include "factor/combination.h"

#include <algorithm>
#include <limits>

#include "core/error.h"

namespace eigenpack::factor {
namespace {

// Whether the band factors would be hardly larger than the matrix itself.
bool fillsItsBand(const Pattern& pattern) {
  const auto [lower, upper] = bandwidths(pattern);
  return (2.0 * lower + upper + 1) * pattern.rows <= 3.0 * pattern.count();
}

bool contains(const Pattern& whole, const Pattern& part) {
  for (int i = 0; i < whole.rows; ++i) {
    if (!std::ranges::includes(whole.row(i), part.row(i))) return false;
  }
  return true;
}

// What the factors hold for each unknown besides their entries: at least its two scales and its two places.
constexpr double kIndexBytes = 2 * sizeof(double) + 2 * sizeof(int);

template <class T>
void ensureFinite(std::span<T> values) {
  if (std::all_of(values.begin(), values.end(), [](T x) { return isFinite(x); })) return;
  throw Error("ERR_NOT_FINITE", "The shifted matrix must be finite; it overflowed. Scale the problem down.");
}

// Calls visit(i, j, aᵢⱼ, aⱼᵢ) for each stored entry.
template <class T>
void forMirrorImages(const OwnedMatrix<T>& a, auto visit) {
  // A strip of columns at a time, so that the images of a row of it share their lines of the cache.
  constexpr int kStrip = 16;
  for (int left = 0; left < a.cols; left += kStrip) {
    for (int i = left; i < a.rows; ++i) {
      for (int j = left; j < std::min(left + kStrip, i + 1); ++j) visit(i, j, a(i, j), a(j, i));
    }
  }
}

template <class T>
void forMirrorImages(const Csr<T>& a, auto visit) {
  const Pattern& at = *a.pattern;
  // Row j is asked for ascending columns i, so one cursor a row finds every mirror image.
  std::vector<int> cursors(at.indptr);
  a.forEach([&](int i, int j, T value) {
    int& p = cursors[j];
    while (p < at.indptr[j + 1] && at.indices[p] < i) ++p;
    visit(i, j, value, p < at.indptr[j + 1] && at.indices[p] == i ? a.values[p] : T{});
  });
}

// Assembly in another order leaves mirror images a few roundings apart. They are measured against their own size and
// against √(dᵢ dⱼ), where d is the size of the terms on the diagonal, so that units do not matter.
template <class Storage>
Symmetry symmetryOf(const Storage& a, std::vector<double> diagonal) {
  constexpr double kRoundings = 16 * std::numeric_limits<double>::epsilon();
  for (double& size : diagonal) size = std::sqrt(size);
  bool hermitian = true, symmetric = true;
  forMirrorImages(a, [&](int i, int j, auto value, auto image) {
    const double allowed = kRoundings * std::max(roughMagnitude(value), diagonal[i] * diagonal[j]);
    hermitian &= roughMagnitude(value - conjugate(image)) <= allowed;
    symmetric &= roughMagnitude(value - image) <= allowed;
  });
  return hermitian ? Symmetry::kHermitian : symmetric ? Symmetry::kComplexSymmetric : Symmetry::kNone;
}

// entry(i, j) is a reference to an entry. They must be asked for in the order of the rows.
template <class T>
Cursor<T> entriesOf(Csr<T>& a) {
  return Cursor<T>(a);
}

template <class T>
DenseView<T> entriesOf(OwnedMatrix<T>& a) {
  return a;
}

}  // namespace

Combination::Combination(int n, std::vector<std::shared_ptr<Matrix>> matrices) : n_(n), matrices_(std::move(matrices)) {
  require(n > 0, "a matrix that is not empty");
  bool dense = false, allBanded = true;
  for (const auto& matrix : matrices_) {
    if (!matrix) continue;
    require(matrix->rows() == n && matrix->cols() == n, "square matrices of one order");
    dense |= !matrix->pattern();
    allBanded &= matrix->isBanded();
  }
  if (dense) return;
  pattern_ = std::make_shared<Pattern>(diagonalPattern(n));
  for (const auto& matrix : matrices_) {
    if (!matrix || contains(*pattern_, *matrix->pattern())) continue;
    pattern_ = contains(*matrix->pattern(), *pattern_)
                   ? matrix->pattern()
                   : std::make_shared<Pattern>(unite(*pattern_, *matrix->pattern()));
  }
  banded_ = allBanded || fillsItsBand(*pattern_);
}

// Returns the size of the terms on the diagonal.
template <class Storage, class T>
std::vector<double> Combination::addUp(Storage& sum, const std::vector<T>& coefficients) const {
  std::vector<double> diagonal(n_);
  for (size_t t = 0; t < matrices_.size(); ++t) {
    if (coefficients[t] == T{}) continue;
    auto entry = entriesOf(sum);
    const auto add = [&](int i, int j, auto value) {
      if constexpr (kIsComplex<T> || !kIsComplex<decltype(value)>) {
        const T term = times(coefficients[t], value);
        entry(i, j) += term;
        if (i == j) diagonal[i] = std::max(diagonal[i], magnitude(term));
      }
    };
    if (matrices_[t]) {
      matrices_[t]->visit([&](const auto& a) { a.forEach(add); });
    } else {
      for (int i = 0; i < n_; ++i) add(i, i, 1.0);
    }
  }
  ensureFinite(sum.entries());
  return diagonal;
}

bool Combination::isComplex(const std::vector<Complex>& coefficients) const {
  require(coefficients.size() == matrices_.size(), "one coefficient a matrix");
  for (size_t t = 0; t < matrices_.size(); ++t) {
    const Complex c = coefficients[t];
    if (c.imag() != 0 || (c.real() != 0 && matrices_[t] && matrices_[t]->isComplex())) return true;
  }
  return false;
}

// Returns use(sum, symmetry), for a real or complex OwnedMatrix, or a Planned that has no plan yet.
template <class Use>
auto Combination::withSum(const std::vector<Complex>& coefficients, Budget budget, const Use& use, bool hermitian) {
  const auto form = [&]<class T>(const std::vector<T>& c) {
    const auto fill = [&](auto sum) {
      std::vector<double> diagonal = addUp(sum, c);
      const Symmetry symmetry = hermitian ? Symmetry::kHermitian : symmetryOf(sum, std::move(diagonal));
      return use(sum, symmetry);
    };
    if (pattern_) return fill(Planned<T>{Csr<T>(pattern_), nullptr});
    budget.ensure(static_cast<double>(n_) * n_ * sizeof(T));
    return fill(OwnedMatrix<T>(n_, n_));
  };
  if (isComplex(coefficients)) return form(coefficients);
  std::vector<double> real;
  for (Complex c : coefficients) real.push_back(c.real());
  return form(real);
}

Orderings& Combination::orderings() { return orderings_ ? *orderings_ : orderings_.emplace(*pattern_); }

template <class T>
void Combination::makePlan(Planned<T>& sum, Symmetry symmetry, Budget budget) {
  if (banded_) return;
  const std::lock_guard lock(planning_);
  if (!plan_) {
    const EliminationTree& tree = orderings().best(kIsComplex<T>);
    budget.ensure(((symmetry == Symmetry::kNone ? 2 : 1) * tree.entries + n_) * sizeof(T));
    plan_.emplace(orderings().graph(), tree);
    orderings_.reset();
  }
  sum.plan = &*plan_;
}

std::shared_ptr<Inverse> Combination::factor(const std::vector<Complex>& coefficients, Budget budget, bool hermitian) {
  return withSum(
      coefficients, budget,
      [&](auto& sum, Symmetry symmetry) {
        if constexpr (requires { sum.plan; }) makePlan(sum, symmetry, budget);
        return inverseOf(std::move(sum), symmetry, budget);
      },
      hermitian);
}

std::shared_ptr<Inverse> Combination::factorHermitian(const std::vector<Complex>& coefficients, Budget budget) {
  const auto use = [&](auto& sum, Symmetry symmetry) {
    if constexpr (requires { sum.plan; }) makePlan(sum, symmetry, budget);
    return hermitianInverseOf(std::move(sum), budget);
  };
  return withSum(coefficients, budget, use, true);
}

std::optional<int> Combination::countNegative(const std::vector<Complex>& coefficients, Budget budget) {
  const auto use = [&](auto& sum, Symmetry symmetry) {
    if constexpr (requires { sum.plan; }) makePlan(sum, symmetry, budget);
    return factor::countNegative(std::move(sum), budget);
  };
  return withSum(coefficients, budget, use, true);
}

std::optional<Inertia> Combination::inertia(const std::vector<Complex>& coefficients, Budget budget) {
  return withSum(coefficients, budget, [&](auto& sum, Symmetry symmetry) -> std::optional<Inertia> {
    if (symmetry != Symmetry::kHermitian) return std::nullopt;
    if constexpr (requires { sum.plan; }) makePlan(sum, symmetry, budget);
    return inertiaOf(std::move(sum), budget);
  });
}

Estimate Combination::estimate(const std::vector<Complex>& coefficients, double limit, bool hermitian) {
  const auto symmetryOfSum = [](const auto&, Symmetry symmetry) { return symmetry; };
  const bool lu = !hermitian && withSum(coefficients, Budget{INFINITY}, symmetryOfSum) == Symmetry::kNone;
  const bool complex = isComplex(coefficients);
  const double n = n_, triangles = lu ? 2 : 1, flopsPerWork = triangles * (complex ? 4 : 1);
  const auto cost = [&](double entries, double work) {
    return Estimate{(triangles * entries + n) * (complex ? sizeof(Complex) : sizeof(double)) + kIndexBytes * n,
                    flopsPerWork * work};
  };
  if (!pattern_) return cost(n * (n - 1) / 2, n * n * n / 3);
  if (banded_) {
    // Row interchanges widen U by the lower bandwidth.
    const auto [lower, upper] = bandwidths(*pattern_);
    const double above = lu ? lower + upper : lower;
    return cost(n * (lower + above) / 2, n * lower * above);
  }
  if (plan_) return cost((plan_->entries - n) / 2, plan_->work);
  const EliminationTree& tree = orderings().best(complex, limit / flopsPerWork);
  return cost(tree.entries, tree.work);
}

}  // namespace eigenpack::factor
