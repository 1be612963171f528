#include "slices/slice.h"

#include <limits>

#include "core/error.h"
#include "core/job.h"
#include "vectors/vectors.h"

namespace eigenpack::slices {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// The columns that share a product with a matrix.
constexpr int kPanel = 8;

template <class T>
std::span<const double> entriesOf(const T* x, int n) {
  return {reinterpret_cast<const double*>(x), n * sizeof(T) / sizeof(double)};
}

// About ‖ |M||x| ‖ / ‖x‖, as `checkedPairs` in src/eigs/problem/pairs.ts has it: a penalty elsewhere does not count.
template <class T>
double sizeMet(const operators::Matrix& M, const T* x, double length) {
  constexpr double kSlack = 16;
  if (M.norm1() <= kSlack * M.typicalNorm()) return M.norm1();
  return std::min(M.norm1(), kSlack * (M.typicalNorm() + M.magnitudeOfProduct(entriesOf(x, M.rows())) / length));
}

// About how far rounding the entries of A − σB moves the values that the vectors X are made of. Stiff parts that they
// avoid do not count.
template <class T>
double roundingOf(const Pencil& pencil, Columns<T> X, double sigma) {
  const OwnedMatrix<T> room(X.rows, 1);
  double least = INFINITY;
  for (int j = 0; j < X.cols; ++j) {
    const auto entries = entriesOf(X.column(j), X.rows);
    const double length = vectors::norm(X.rows, pencil.timesB<T>(X.columns(j, 1), room).data);
    const double ofB = pencil.B ? (*pencil.B)->magnitudeOfProduct(entries) : length;
    least = std::min(least, (pencil.A->magnitudeOfProduct(entries) + std::abs(sigma) * ofB) / length);
  }
  return std::isfinite(least) ? 4 * kEpsilon * least : 0;
}

struct Quotient {
  double value, error;
};

// The Rayleigh quotient of each column, and its backward error.
template <class T>
std::vector<Quotient> quotientsOf(const Pencil& pencil, Columns<T> X) {
  const int n = X.rows;
  const OwnedMatrix<T> forA(n, std::min(kPanel, X.cols)), forB(pencil.B ? n : 0, forA.cols);
  std::vector<Quotient> quotients;
  for (int first = 0; first < X.cols; first += kPanel) {
    checkpoint();
    const Columns<T> some = X.columns(first, std::min(kPanel, X.cols - first));
    const Columns<T> AX = Pencil::product<T>(pencil.A.get(), some, forA), BX = pencil.timesB<T>(some, forB);
    for (int j = 0; j < some.cols; ++j) {
      const T* x = some.column(j);
      const double value = std::real(vectors::dot(n, x, AX.column(j))) / std::real(vectors::dot(n, x, BX.column(j)));
      const T factor = value;
      vectors::subtractProduct<T>(BX.columns(j, 1), {&factor, 1}, AX.columns(j, 1));
      const double length = vectors::norm(n, x), residual = vectors::norm(n, AX.column(j)) / length;
      const double size =
          sizeMet(*pencil.A, x, length) + std::abs(value) * (pencil.B ? sizeMet(**pencil.B, x, length) : 1);
      quotients.push_back({value, residual == 0 ? 0 : residual / size});
    }
  }
  return quotients;
}

}  // namespace

template <class T>
void Slice<T>::begin(Pass pass) {
  require(pass.low < pass.high && pass.missing > 0 && pass.block > 0 && pass.columns >= 2 * pass.block, "a pass");
  lanczos_.reset();
  inverse_.reset();
  pass_ = pass;
  report_ = {};
  work_ = checked_ = 0;
}

// Lanczos squares the values of OP, which are at least this over the window's width.
template <class T>
double Slice<T>::unit() const {
  const double width = pass_.high - pass_.low;
  return width > 1e-30 && width < 1e30 ? 1 : width;
}

template <class T>
bool Slice<T>::start(Budget budget) {
  require(pass_.block > 0, "a pass that has begun");
  inverse_ = pencil_.sums->factorHermitian(pencil_.coefficients(pass_.pole), budget);
  if (!inverse_) return false;
  report_.inertia = inverse_->description.inertia;
  const int needed = locked_ + pass_.columns;
  if (columns_.cols < needed) {
    OwnedMatrix<T> larger(pencil_.order(), needed + locked_ / 2);
    std::copy_n(columns_.data, static_cast<size_t>(locked_) * larger.rows, larger.data);
    columns_ = std::move(larger);
  }
  lanczos_.emplace(pencil_, *inverse_, unit(), Columns<T>(columns_).columns(0, needed), locked_, pass_.block,
                   pass_.seed);
  report_.applications = pass_.block;
  floor_ = pass_.settles ? roundingOf<T>(pencil_, lanczos_->nextBlock(), pass_.pole) : 0;
  return true;
}

template <class T>
std::optional<Report> Slice<T>::advance(Budget budget, const std::atomic<bool>& pause) {
  while (!pause) {
    checkpoint();
    if (!lanczos_ && !start(budget)) return report_;
    if (lanczos_->canStep()) {
      report_.applications += lanczos_->block();
      lanczos_->step();
    }
    const bool isLast = !lanczos_->canStep();
    if (!isLast && !isWorthChecking()) continue;
    const Ritz ritz = lanczos_->ritz();
    const std::vector<int> inside = inWindow(ritz);
    const int converged = std::ranges::count_if(inside, [&](int j) { return hasConverged(ritz, j); });
    // What is still missing when all have converged are copies, which take new random vectors.
    if (isLast || converged >= pass_.missing || (converged > 0 && converged == std::ssize(inside))) {
      lock(ritz);
      lanczos_.reset();
      inverse_.reset();
      return report_;
    }
  }
  return std::nullopt;
}

// The Ritz values cost about as much as 20 m³ operations of a step. They are computed when that is little beside the
// steps since the last time, and whenever the basis has grown by a fifth once it might be large enough.
template <class T>
bool Slice<T>::isWorthChecking() {
  const double m = lanczos_->size();
  work_ += pass_.block * (4 * (m + locked_) * pencil_.order() + inverse_->bytes() / 2.0);
  const bool isDue = m >= 2 * pass_.missing && (work_ >= 2 * 20 * m * m * m || m >= 1.2 * checked_);
  if (!isDue && work_ < 16 * 20 * m * m * m) return false;
  work_ = 0, checked_ = lanczos_->size();
  return true;
}

template <class T>
bool Slice<T>::hasConverged(const Ritz& ritz, int j) const {
  const double theta = std::abs(ritz.thetas[j]);
  return ritz.estimates[j] <= theta * std::max(pass_.tol, theta * (floor_ / unit()));
}

// Nearest the pole first. By Cauchy's interlacing, there are no more of them than there are eigenvalues.
template <class T>
std::vector<int> Slice<T>::inWindow(const Ritz& ritz) const {
  std::vector<int> inside;
  for (int j = 0; j < std::ssize(ritz.thetas); ++j) {
    const double offset = unit() / ritz.thetas[j];
    if (offset > pass_.low - pass_.pole && offset < pass_.high - pass_.pole) inside.push_back(j);
  }
  std::ranges::stable_sort(inside, {}, [&](int j) { return -std::abs(ritz.thetas[j]); });
  return inside;
}

// A pair is locked if it meets the goal, and if its value is clear of the window's ends by more than its error: one
// from outside would take the place of a missing one. A later pass with a nearer pole settles the others.
template <class T>
void Slice<T>::lock(const Ritz& ritz) {
  const auto offsetOf = [&](int j) { return unit() / ritz.thetas[j]; };
  const auto errorOf = [&](int j) {
    const double noise = 16 * kEpsilon * std::max(-ritz.thetas.front(), ritz.thetas.back());
    return std::abs(offsetOf(j) / ritz.thetas[j]) * (ritz.estimates[j] + noise);
  };
  const auto putOff = [&](int j) {
    report_.pending.push_back(pass_.pole + offsetOf(j));
    report_.errors.push_back(errorOf(j));
  };
  std::vector<int> chosen;
  for (int j : inWindow(ritz)) {
    const double clearance = std::min(offsetOf(j) - (pass_.low - pass_.pole), (pass_.high - pass_.pole) - offsetOf(j));
    const bool isReady = hasConverged(ritz, j) && clearance > errorOf(j);
    if (isReady && std::ssize(chosen) < pass_.missing) {
      chosen.push_back(j);
    } else {
      putOff(j);
    }
  }
  if (chosen.empty()) return;
  const Columns<T> X = lanczos_->extract(ritz, chosen);
  const std::vector<Quotient> quotients = quotientsOf(pencil_, X);
  for (int j = 0; j < X.cols; ++j) {
    if (!(quotients[j].error <= pass_.goal)) {
      ++report_.inaccurate;
      putOff(chosen[j]);
      continue;
    }
    // Rounding must not take the value out of the part of the window that it is counted in.
    const bool isAbove = ritz.thetas[chosen[j]] > 0;
    const double low = isAbove ? pass_.pole : pass_.low, high = isAbove ? pass_.high : pass_.pole;
    report_.values.push_back(std::max(low, std::min(quotients[j].value, std::nextafter(high, low))));
    if (T* const place = &columns_(0, locked_++); place != X.column(j)) std::copy_n(X.column(j), X.rows, place);
  }
}

template <class T>
void Slice<T>::read(int j, std::span<T> x) const {
  require(j >= 0 && j < locked_ && std::ssize(x) == columns_.rows, "a locked vector, and room for it");
  std::ranges::copy(columns_.column(j), x.begin());
}

template class Slice<double>;
template class Slice<Complex>;

}  // namespace eigenpack::slices
