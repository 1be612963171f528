// A cheap look at the complement of the locked basis Q: the three-term recurrence
//
//   β(j) v(j+1) = (I - Q Qᴴ W) OP v(j) - α(j) v(j) - γ(j) v(j-1),
//
// which makes each v a unit vector orthogonal to the two before it, and keeps no others. For a Hermitian OP it is the
// Lanczos process. src/eigs/krylov/confirm.ts draws the conclusions from its coefficients.
//
// It runs `Setup::width` such recurrences side by side, from independent random vectors.
#pragma once

#include "core/buffer.h"
#include "krylov/engine.h"
#include "vectors/columns.h"

namespace eigenpack::krylov {

// Step after step, with an entry for each recurrence. One that has reached a β of 0 goes on with zeros.
struct Recurrence {
  std::vector<Complex> alpha, gamma;
  std::vector<double> beta;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("alpha", alpha);
    visit("gamma", gamma);
    visit("beta", beta);
  }
};

template <class T>
class Probe {
 public:
  explicit Probe(const Setup<T>& setup);

  // As Engine::step. It pauses after some steps, the more the longer it has run, and for good once every β is 0.
  std::optional<Request<T>> step();

  // The coefficients since the last call.
  Recurrence take() { return std::exchange(recurrence_, {}); }

  size_t bytes() const { return vectors_.bytes() + weighted_.bytes(); }

 private:
  enum class State { kPaused, kMultiplying, kWeighing, kEnded };

  // The vectors v(j) are block j mod 3.
  vectors::Columns<T> block(Buffer<T>& storage, int j) const {
    return {storage.data() + static_cast<size_t>(j % 3) * setup_.n * setup_.width, setup_.n, setup_.width};
  }
  vectors::Columns<T> plain(int j) { return block(vectors_, j); }
  vectors::Columns<T> weighted(int j) { return block(setup_.weighted ? weighted_ : vectors_, j); }

  Request<T> multiply();
  void orthogonalize();
  bool normalize();

  Setup<T> setup_;
  Buffer<T> vectors_, weighted_;
  State state_ = State::kMultiplying;  // as if the start vector were a product
  int newest_ = 0;
  int pauseAt_ = 2;
  Recurrence recurrence_;
};

}  // namespace eigenpack::krylov
