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

// What is known of Q for a Hermitian OP with no weight: OP Q = Q Θ + R, where Θ has its values in [low, high] and R a
// norm of at most `residual`. The probe then need not take Q out at every step. The part c = Qᴴ v that it leaves obeys
//
//   β(j) c(j+1) = (Θ - α(j)) c(j) - γ(j) c(j-1) + Rᴴ v(j),
//
// which bounds it, and changes the step in the complement by R c(j). Q is taken out before that exceeds rounding error.
struct Invariance {
  double low, high, residual;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("low", low);
    visit("high", high);
    visit("residual", residual);
  }
};

template <class T>
class Probe {
 public:
  Probe(const Setup<T>& setup, std::optional<Invariance> invariance);

  // As Engine::step. It pauses after some steps, the more the longer it has run, and for good once every β is 0.
  std::optional<Request<T>> step();

  // The coefficients since the last call.
  Recurrence take() { return std::exchange(recurrence_, {}); }

  size_t bytes() const { return vectors_.bytes() + weighted_.bytes(); }

 private:
  enum class State { kPaused, kMultiplying, kWeighing, kEnded };

  // Of one vector v(j), which is stored as a multiple: that spares each step a pass to divide it.
  struct Sizes {
    double length = 0;  // of the multiple
    double unit = 0;    // β(j-1) over that length, which is about ‖OP v(j-1)‖
    double drift = 0;   // a bound on ‖c(j)‖
  };

  // The vectors v(j) are block j mod 3.
  vectors::Columns<T> block(Buffer<T>& storage, int j) const {
    return {storage.data() + static_cast<size_t>(j % 3) * setup_.n * setup_.width, setup_.n, setup_.width};
  }
  vectors::Columns<T> plain(int j) { return block(vectors_, j); }
  vectors::Columns<T> weighted(int j) { return block(setup_.weighted ? weighted_ : vectors_, j); }

  Sizes& sizes(int j, int column) { return sizes_[3 * column + j % 3]; }

  Request<T> multiply();
  std::vector<T> products(vectors::In<T> V, vectors::In<T> X) const;
  void orthogonalize();
  bool mayDrift();
  void deflate(int first);
  void measure();
  bool record();

  Setup<T> setup_;
  std::optional<Invariance> invariance_;
  std::vector<Sizes> sizes_;
  std::vector<T> alpha_, gamma_;  // of the newest step
  Buffer<T> vectors_, weighted_;
  State state_ = State::kMultiplying;  // as if the start vector were a product
  int newest_ = 0;
  int pauseAt_ = 2;
  Recurrence recurrence_;
};

}  // namespace eigenpack::krylov
