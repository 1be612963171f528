#include "krylov/probe.h"

#include <algorithm>

#include "vectors/rows.h"
#include "vectors/tiles.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {

using namespace vectors;

// The random vectors of an engine are streams 1, 2 and so on, and those of the driver are 32-bit.
constexpr uint64_t kFirstStream = uint64_t{1} << 40;

template <class T>
Probe<T>::Probe(const Setup<T>& setup)
    : setup_(setup), vectors_(size_t{3} * setup.n * setup.width), weighted_(setup.weighted ? vectors_.size() : 0) {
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
    orthogonalize();
    state_ = State::kWeighing;
    if (setup_.weighted) return requestFor<T>(Request<T>::kWeight, plain(newest_), weighted(newest_));
  }
  const bool goesOn = normalize();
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

// Modified Gram–Schmidt against v(j-1), v(j) and Q. A pass takes one of them out, and finds the next one's share while
// the rows are in the cache.
template <class T>
void Probe<T>::orthogonalize() {
  const int width = setup_.width, locked = setup_.locked.cols;
  const Columns<T> w = plain(newest_);
  const Rows<T> rows(setup_.n, 3 * width + locked);
  std::vector<Complex>* const records[] = {&recurrence_.gamma, &recurrence_.alpha};
  std::vector<T> shares(width), inLocked(static_cast<size_t>(locked) * width);
  const auto takeOut = [&](int j, int first, int count) {
    for (int c = 0; c < width && j >= std::max(newest_ - 2, 0); ++c) {
      combineBlock<T>({&plain(j)(first, c), count}, {&shares[c], 1}, {&w(first, c), count}, Update::kSubtract);
    }
  };
  for (int j = newest_ - 2; j < newest_ && newest_ > 0; ++j) {
    if (j >= 0) {
      rows.sum({shares.data(), width}, [&](int first, int count, Columns<T> sum) {
        takeOut(j - 1, first, count);
        for (int c = 0; c < width; ++c) {
          addBlockProducts<T>({&weighted(j)(first, c), count}, {&w(first, c), count}, sum.rowRange(c, 1));
        }
      });
    }
    std::ranges::copy(shares, std::back_inserter(*records[j - newest_ + 2]));
  }
  const Columns<T> C(inLocked.data(), locked, width);
  rows.sum(C, [&](int first, int count, Columns<T> sum) {
    takeOut(newest_ - 1, first, count);
    if (locked > 0)
      addBlockProducts<T>(In<T>(setup_.weightedLocked).rowRange(first, count), w.rowRange(first, count), sum);
  });
  if (locked > 0) subtractProduct<T>(setup_.locked, C, w);
}

// Returns whether any vector is left.
template <class T>
bool Probe<T>::normalize() {
  const int n = setup_.n;
  bool any = false;
  for (int c = 0; c < setup_.width; ++c) {
    T *w = plain(newest_).column(c), *z = weighted(newest_).column(c);
    const double length = std::sqrt(std::abs(dot<T>(n, w, z)));
    if (newest_ > 0) recurrence_.beta.push_back(length);
    if (!(length > 0)) continue;
    any = true;
    divide(n, w, length, w);
    if (setup_.weighted) divide(n, z, length, z);
  }
  return any;
}

template class Probe<double>;
template class Probe<Complex>;

}  // namespace eigenpack::krylov
