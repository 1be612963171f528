// The Krylov decomposition OP V = V H + v bᴴ of krylov/engine.h: how it grows, and how it is cut down.
//
// It grows in one of two ways. A full step makes the new vector orthogonal to all of V. A short step, like one of
// Lanczos's, makes it orthogonal only to the last two columns and a few leading ones. A run of short steps ends with
// Basis::factor, which measures the orthogonality that was lost and makes up for it exactly, or else rejects the step.
// Nothing is assumed of OP: short steps last as long as they are found to work, which is the case when OP is close to
// Hermitian and convergence is slow, and that is when orthogonalization takes most of the time.
#pragma once

#include "krylov/basis.h"
#include "krylov/engine.h"
#include "krylov/pace.h"
#include "krylov/weighted.h"

namespace eigenpack::krylov {

template <class T>
class Arnoldi {
 public:
  explicit Arnoldi(const Setup<T>& setup);

  // As Engine::step.
  std::optional<Request<T>> step();

  // As Engine::pauseAfter. A restart lifts the limit.
  void pauseAfter(int steps) { pause_ = last_ + std::min(steps, room()); }

  // The steps that are left of this cycle.
  int room() const { return exhausted() ? 0 : full_ - last_; }

  // The columns of V.
  int size() const { return last_ - locked_; }
  bool exhausted() const { return stage_ == Stage::kExhausted; }

  // H, with bᴴ as one more row.
  Columns<const T> projection() const { return Columns<T>(H_).columns(locked_, size()).rowRange(locked_, size() + 1); }

  // Whether the residual of a Ritz or Schur vector is no more than the rounding error in computing it.
  bool isNegligible(double residual, double ritzSize) const;

  // Replaces V by V Z and H by `form`, where H Z = Z form and Z has orthonormal columns. A negligible entry of b
  // becomes 0, which locks its Schur vector: H is then reducible, and later cycles leave that vector alone.
  void truncate(In<T> Z, In<T> form);

  // Has the cycles fill all `ncv` columns from now on.
  void useAllColumns() { full_ = H_.cols; }

  // Y = V Z
  void multiply(In<T> Z, Out<T> Y) const;

  size_t bytes() const { return basis_.bytes() + weighted_.bytes() + H_.size() * sizeof(T); }

 private:
  enum class Stage {
    kReady,    // column last_ is v
    kProduct,  // column last_ + 1 holds OP v, less what has been taken out so far
    kFresh,    // column last_ holds a candidate for v, at the start or after a breakdown
    kExhausted,
  };

  bool isAtStop() const { return last_ == full_ || last_ == pause_; }
  void finishProduct(double beta);
  void finishFresh(double beta);
  void drawFresh();
  double fullStep();
  void shortStep();
  void endRun(int end);
  double shortestProduct() const;
  bool isLevel(double shortest, int first) const;
  OwnedMatrix<T> padded(In<T> Z, int extra) const;

  // The basis holds the locked vectors, V and v, in that order. Rows and columns of H are numbered in the same way.
  const int locked_;
  int full_;        // what last_ is at the end of a cycle
  int pause_ = -1;  // what it is at the next pause, if there is one
  Basis<T> basis_;
  OwnedMatrix<T> H_;
  Stage stage_ = Stage::kFresh;
  int last_;  // the column of v
  int kept_;  // what last_ was when this cycle began

  const uint64_t seed_;
  uint64_t draws_ = 0;
  int failedDraws_ = 0;

  Buffer<T> weighted_;  // W times the newest vector; empty without a weight
  std::optional<WeightedGramSchmidt<T>> gramSchmidt_;

  const bool expectsRuns_;  // OP is Hermitian and no inverse, so short steps are tried from the start
  bool mayRun_;
  Pace pace_;
  int dominant_;  // short steps take out the columns before this: the locked ones, and converged ones that OP magnifies
  int run_ = 0;   // the short steps since the last Basis::factor
  int unchecked_;  // the first column that the next Basis::factor must cover
};

}  // namespace eigenpack::krylov
