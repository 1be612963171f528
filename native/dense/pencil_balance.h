// Balancing of a pencil: permutations to block triangular form, and diagonal matrices that even out rows and columns.
// LAPACK's ?ggbal does neither safely. It pairs a zero row with any column, which ruins the regular part of a singular
// pencil, and it scales by powers of ten, towards entries that are rounding errors as much as towards the others.
#pragma once

#include <optional>
#include <vector>

#include "dense/balance.h"
#include "dense/matching.h"
#include "lapack/qz.h"

namespace eigenpack::dense {

// The QZ algorithm finds a value λ accurately when |A| + |λ||B| is balanced. No one scaling does that for values of
// very different sizes, such as those of a penalty and of the model that it constrains. So a pencil has a ladder of
// scalings, by ascending |λ|, and each rung supplies the values near it. Most pencils have one rung.
template <class T>
class PencilBalance {
 public:
  PencilBalance(DenseView<const T> A, DenseView<const T> B, bool permute, bool scale, bool fineRungs = false);

  // The balanced pencil is triangular outside this range.
  Range active() const { return active_; }
  // All its diagonal blocks, if that range has several.
  std::span<const Range> blocks() const { return blocks_; }
  int rungs() const { return static_cast<int>(scalings_.size()); }
  bool isScaled() const { return rungs() > 1 || scalings_[0]; }

  // Fills the pencil with the balanced matrices of a rung, and Q and Z with the identity.
  void apply(int rung, Pencil<T> pencil) const;
  // Turns their left and right vectors into those of the original, as Scaling::undo does.
  void undo(int rung, DenseView<T> left, DenseView<T> right, std::span<const Complex> values) const;
  // Puts the rows of the factors Q and Z of their Schur form back in order, and returns the exponents of two that would
  // undo their scaling.
  Scaling undoOrder(int rung, Pencil<T> pencil) const;

  // The rung with the most values.
  int mainRung() const;
  // The moduli of the values that a rung finds accurately, or at least better than the others do.
  std::pair<double, double> reach(int rung) const;

 private:
  void isolate();
  void findBlocks(const LogPencil& logs);

  DenseView<const T> A_, B_;
  Range active_;
  std::vector<Range> blocks_;
  std::vector<int> rows_, cols_;    // where each came from; empty if none has moved
  std::vector<RootCluster> roots_;  // of each rung
  std::vector<std::optional<Scaling>> scalings_;
};

}  // namespace eigenpack::dense
