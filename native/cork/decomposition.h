// The CORK quadruple: A (I ⊗ Q) U H = B (I ⊗ Q) U K (report TW 651, equation 4.3).
//
// Shifts and values are measured from an origin of the caller's choice, the first shift. Far from 0, that saves the
// digits that K = σH + I would lose.
#pragma once

#include <optional>

#include "cork/basis.h"
#include "cork/filter.h"
#include "cork/ritz.h"

namespace eigenpack::cork {

class Decomposition final : public Resource {
 public:
  // It makes room for `steps` steps, and for more when they come.
  Decomposition(int n, Tail tail, int steps);

  size_t bytes() const override { return reserved_; }
  const CompactBasis& basis() const { return basis_; }
  int size() const { return size_; }
  int locked() const { return locked_; }
  DenseView<const Complex> H() const { return H_; }
  DenseView<const Complex> K() const { return K_; }

  // Begins a Krylov sequence from φ ⊗ q beside the locked vectors, unless they span it.
  void start(std::span<const Complex> phi, Buffer<Complex> q);

  // One step of Algorithm 3. At a breakdown the basis gains no vector.
  void step(const Terms& terms, operators::Operator& inverse, const Rule& rule, Complex shift);

  // Computes the Ritz values, to which the calls below refer by their index until the next step.
  std::vector<RitzValue> analyze(double tol);

  // The unit eigenvector of the problem that goes with a Ritz value.
  void ritzVector(int index, std::span<Complex> x) const;

  // log |ρ| at each point, for the sequence's filter.
  std::vector<double> growth(std::span<const Complex> points) const;

  // The implicit restart of section 6. The locked values stay, then come those in `keep`, and the rest are purged. Of
  // the first `lockable` in `keep`, those that have converged to rounding are locked.
  void restart(std::span<const int> keep, int lockable);

  // Ends the sequence: locks the values in `keep` as they are, and purges all others.
  void close(std::span<const int> keep);

 private:
  std::vector<Complex> continuation(Complex shift) const;
  const SchurForm& form() const;
  void truncate(int size, int locked, bool open);

  CompactBasis basis_;
  OwnedMatrix<Complex> H_, K_;
  int size_ = 0;
  int locked_ = 0;
  Complex lastShift_;
  std::optional<SchurForm> form_;
  // Without the zeros at the Ritz values that are still active.
  Filter filter_;
  size_t reserved_;
};

}  // namespace eigenpack::cork
