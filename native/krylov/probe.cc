#include "krylov/probe.h"

#include <algorithm>
#include <limits>

#include "core/error.h"
#include "vectors/rows.h"
#include "vectors/tiles.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {

using namespace vectors;

// The random vectors of an engine are streams 1, 2 and so on, and those of the driver are 32-bit.
constexpr uint64_t kFirstStream = uint64_t{1} << 40;

// The error that c may add to a step, over the length of its product: that of `ROUNDING.step` in confirm.ts.
constexpr double kStepError = 16 * std::numeric_limits<double>::epsilon();

// The coefficients err by the square of c. That proves nothing false, but could make a tie look like a better value.
constexpr double kMostDrift = 1e-6;

template <class T>
Probe<T>::Probe(const Setup<T>& setup, std::optional<Invariance> invariance)
    : setup_(setup),
      invariance_(invariance),
      sizes_(3 * setup.width),
      alpha_(setup.width),
      gamma_(setup.width),
      vectors_(size_t{3} * setup.n * setup.width),
      weighted_(setup.weighted ? vectors_.size() : 0) {
  require(!invariance || (setup.hermitian && !setup.weighted), "a Hermitian operator with no weight");
  std::ranges::copy(setup.start, plain(0).data);
  for (int j = static_cast<int>(setup.start.size() / setup.n); j < setup.width; ++j) {
    fillRandom(setup.n, plain(0).column(j), setup.seed, kFirstStream + j);
  }
}

template <class T>
std::optional<Request<T>> Probe<T>::step() {
  if (state_ == State::kEnded) return std::nullopt;
  if (state_ == State::kPaused) return multiply();
  if (state_ == State::kMultiplying) {
    if (newest_ > 0) orthogonalize();
    const bool mustDeflate = newest_ == 0 || (setup_.locked.cols > 0 && !mayDrift());
    if (mustDeflate) deflate(newest_ > 0 && sizes(newest_ - 1, 0).drift > 0 ? newest_ - 1 : newest_);
    state_ = State::kWeighing;
    if (setup_.weighted) return requestFor<T>(Request<T>::kWeight, plain(newest_), weighted(newest_));
  }
  if (setup_.weighted) measure();
  const bool goesOn = record();
  if (goesOn && newest_ < pauseAt_) return multiply();
  state_ = goesOn ? State::kPaused : State::kEnded;
  pauseAt_ += 1 + std::min(newest_ / 16, 32);
  return std::nullopt;
}

template <class T>
Request<T> Probe<T>::multiply() {
  state_ = State::kMultiplying;
  ++newest_;
  return requestFor<T>(Request<T>::kOperator, plain(newest_ - 1), plain(newest_));
}

// For each column, the inner product of that of V with that of X, and then the squared norm of that of X.
template <class T>
std::vector<T> Probe<T>::products(In<T> V, In<T> X) const {
  std::vector<T> sums(2 * X.cols);
  Rows<T>(X.rows, 2 * X.cols).sum({sums.data(), 2, X.cols}, [&](int first, int count, Columns<T> sum) {
    for (int c = 0; c < X.cols; ++c) {
      const In<T> x(&X(first, c), count);
      addBlockProducts<T>({&V(first, c), count}, x, {&sum(0, c), 1});
      addBlockProducts<T>(x, x, {&sum(1, c), 1});
    }
  });
  return sums;
}

// Takes v(j-1) and v(j) out of the product w, and leaves it no longer than about 1.
template <class T>
void Probe<T>::orthogonalize() {
  const int j = newest_ - 1, width = setup_.width;
  const Columns<T> w = plain(j + 1), v = plain(j), before = plain(j + 2);
  const auto over = [](T x, double length) { return length > 0 ? x / length : T(0); };
  // γ(j) is β(j-1) where OP is Hermitian to rounding, which a solve need not be. Otherwise it takes passes of its own.
  const bool isLanczos = setup_.hermitian && !setup_.inverted && !setup_.weighted;
  std::vector<T> ofBefore(width);
  for (int c = 0; c < width && j > 0; ++c) {
    const double length = sizes(j, c).length, earlier = sizes(j - 1, c).length;
    if (isLanczos) {
      gamma_[c] = sizes(j, c).unit * length;
      ofBefore[c] = over(gamma_[c] * length, earlier);
    } else {
      gamma_[c] = over(over(dot<T>(w.rows, weighted(j - 1).column(c), w.column(c)), earlier), length);
      const T share = over(gamma_[c] * length, earlier);
      subtractProduct<T>(before.columns(c, 1), {&share, 1}, w.columns(c, 1));
    }
  }

  const std::vector<T> sums = products(weighted(j), w);
  std::vector<double> scales(width);
  for (int c = 0; c < width; ++c) {
    const double length = sizes(j, c).length, product = std::sqrt(std::real(sums[2 * c + 1]));
    alpha_[c] = over(over(sums[2 * c], length), length);
    scales[c] = product > 0 ? 1 / product : 0;
    sizes(j + 1, c).unit = std::real(over(product, length));
  }
  std::vector<T> squares(width);
  Rows<T>(w.rows, 3 * width).sum({squares.data(), width}, [&](int first, int count, Columns<T> sum) {
    for (int c = 0; c < width; ++c) {
      T* x = &w(first, c);
      const T *y = &v(first, c), *z = isLanczos ? &before(first, c) : y, a = alpha_[c], b = ofBefore[c];
      const double scale = scales[c];
      for (int i = 0; i < count; ++i) x[i] = (x[i] - times(a, y[i]) - times(b, z[i])) * scale;
      addBlockProducts<T>({x, count}, {x, count}, sum.rowRange(c, 1));
    }
  });
  for (int c = 0; c < width; ++c) sizes(j + 1, c).length = std::sqrt(std::real(squares[c]));
}

// Bounds the newest c, and returns whether it may stay.
template <class T>
bool Probe<T>::mayDrift() {
  if (!invariance_) return false;
  const auto [low, high, residual] = *invariance_;
  bool may = true;
  for (int c = 0, j = newest_ - 1; c < setup_.width; ++c) {
    Sizes& next = sizes(j + 1, c);
    const double spread = std::max(std::abs(low - alpha_[c]), std::abs(high - alpha_[c]));
    const double added = spread * sizes(j, c).drift + std::abs(gamma_[c]) * sizes(j + 2, c).drift + residual;
    next.drift = added / (next.unit * next.length);
    may &= next.drift <= kMostDrift && residual * next.drift <= kStepError * next.unit;
  }
  return may;
}

// Takes Q out of the vectors from v(first) on, in two passes for all of them.
template <class T>
void Probe<T>::deflate(int first) {
  const int width = setup_.width, locked = setup_.locked.cols, blocks = newest_ + 1 - first;
  const Rows<T> rows(setup_.n, blocks * width + locked);
  std::vector<T> shares(static_cast<size_t>(locked) * blocks * width), squares(blocks * width);
  const Columns<T> C(shares.data(), locked, blocks * width);
  if (locked > 0) {
    rows.sum(C, [&](int top, int count, Columns<T> sum) {
      const In<T> WQ = In<T>(setup_.weightedLocked).rowRange(top, count);
      for (int b = 0; b < blocks; ++b) {
        addBlockProducts<T>(WQ, plain(first + b).rowRange(top, count), sum.columns(b * width, width));
      }
    });
  }
  rows.sum({squares.data(), blocks * width}, [&](int top, int count, Columns<T> sum) {
    const In<T> Q = In<T>(setup_.locked).rowRange(top, count);
    for (int b = 0; b < blocks; ++b) {
      const Columns<T> X = plain(first + b).rowRange(top, count);
      if (locked > 0) combineBlock<T>(Q, C.columns(b * width, width), X, Update::kSubtract);
      for (int c = 0; c < width; ++c)
        addBlockProducts<T>(X.columns(c, 1), X.columns(c, 1), {&sum(b * width + c, 0), 1});
    }
  });
  for (int c = 0; c < width; ++c) {
    for (int j = first; j <= newest_; ++j) sizes(j, c).drift = 0;
    sizes(newest_, c).length = std::sqrt(std::real(squares[(blocks - 1) * width + c]));
  }
}

// The lengths in the weight's inner product.
template <class T>
void Probe<T>::measure() {
  for (int c = 0; c < setup_.width; ++c) {
    sizes(newest_, c).length =
        std::sqrt(std::abs(dot<T>(setup_.n, plain(newest_).column(c), weighted(newest_).column(c))));
  }
}

// Returns whether any vector is left.
template <class T>
bool Probe<T>::record() {
  bool any = false;
  for (int c = 0; c < setup_.width; ++c) {
    const Sizes& newest = sizes(newest_, c);
    any |= newest.length > 0;
    if (newest_ == 0) continue;
    recurrence_.alpha.push_back(alpha_[c]);
    recurrence_.gamma.push_back(gamma_[c]);
    recurrence_.beta.push_back(newest.unit * newest.length);
  }
  return any;
}

template class Probe<double>;
template class Probe<Complex>;

}  // namespace eigenpack::krylov
