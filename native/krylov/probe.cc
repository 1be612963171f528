#include "krylov/probe.h"

#include <algorithm>

#include "vectors/vectors.h"

namespace eigenpack::krylov {

template <class T>
Probe<T>::Probe(const Setup<T>& setup)
    : setup_(setup), vectors_(size_t{3} * setup.n), weighted_(setup.weighted ? vectors_.size() : 0) {
  std::ranges::copy(setup.start, vector(0));
}

template <class T>
std::optional<Request<T>> Probe<T>::step() {
  if (state_ == State::kEnded) return std::nullopt;
  if (state_ == State::kPaused) return multiply();
  if (state_ == State::kMultiplying) {
    orthogonalize();
    state_ = State::kWeighing;
    if (setup_.weighted) return Request<T>{Request<T>::kWeight, vector(newest_), weighted(newest_)};
  }
  const double beta = normalize();
  if (newest_ > 0) recurrence_.beta.push_back(beta);
  if (beta > 0 && newest_ < pauseAt_) return multiply();
  state_ = beta > 0 ? State::kPaused : State::kEnded;
  pauseAt_ += 1 + std::min(newest_ / 16, 32);
  return std::nullopt;
}

template <class T>
Request<T> Probe<T>::multiply() {
  state_ = State::kMultiplying;
  ++newest_;
  return {Request<T>::kOperator, vector(newest_ - 1), vector(newest_)};
}

template <class T>
void Probe<T>::orthogonalize() {
  const int n = setup_.n;
  T* w = vector(newest_);
  const auto remove = [&](int j) {
    T coefficient{};
    if (j >= 0) vectors::projectWeighted<T>({vector(j), n}, {weighted(j), n}, w, &coefficient);
    return coefficient;
  };
  if (newest_ > 0) {
    recurrence_.gamma.push_back(remove(newest_ - 2));
    recurrence_.alpha.push_back(remove(newest_ - 1));
  }
  vectors::projectWeighted<T>(setup_.locked, setup_.weightedLocked, w);
}

template <class T>
double Probe<T>::normalize() {
  const int n = setup_.n;
  T* w = vector(newest_);
  const double length = std::sqrt(std::abs(vectors::dot<T>(n, w, weighted(newest_))));
  if (!(length > 0)) return length;
  vectors::divide(n, w, length, w);
  if (setup_.weighted) vectors::divide(n, weighted(newest_), length, weighted(newest_));
  return length;
}

template class Probe<double>;
template class Probe<Complex>;

}  // namespace eigenpack::krylov
