// The basis V = (I ⊗ Q) U of a compact rational Krylov decomposition (report TW 651, sections 4 to 7).
#pragma once

#include "core/owned_matrix.h"
#include "cork/coordinates.h"
#include "cork/terms.h"
#include "vectors/columns.h"

namespace eigenpack::cork {

// Algorithm 2 for one shift σ, reduced to scalars. With the blocks of y as the columns of Y, (A − σB)⁻¹B y has the
// blocks Y G + x φᵀ, where T(σ) x = Σₜ Cₜ Y E(:, t). G has a column more than it has rows when the pencil grows.
struct Rule {
  DenseView<const Complex> E;
  DenseView<const Complex> G;
  std::span<const Complex> phi;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("E", E);
    visit("G", G);
    visit("phi", phi);
  }
};

// The low-rank form: the last `blocks` blocks meet only the given columns of the terms, and keep only those entries.
struct Tail {
  int blocks = 0;
  std::vector<int> columns;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("blocks", blocks);
    visit("columns", columns);
  }
};

class CompactBasis {
 public:
  // `capacity` is the rank for which Q has room at first.
  CompactBasis(int n, Tail tail, int capacity);

  int order() const { return Q_.rows; }
  int size() const { return static_cast<int>(U_.size()); }
  int rank() const { return rank_; }
  int degree() const { return blocks_ + tail_.blocks; }
  size_t bytes() const;

  // Appends φ ⊗ q, orthonormalized (equation 5.3). Returns false, and appends nothing, if it lies in the span.
  bool start(std::span<const Complex> phi, Buffer<Complex> q);

  // Appends (A − σB)⁻¹B V t, orthonormalized, and returns its coefficients h. At a breakdown h ends in 0, and nothing
  // is appended.
  std::vector<Complex> expand(const Terms& terms, operators::Operator& inverse, const Rule& rule,
                              std::span<const Complex> t);

  // V ← V Y for orthonormal Y, after which Q sheds the directions that are no longer used (equations 6.1 to 6.3).
  // `invariant` says that V Y spans an invariant subspace, to the tolerance of the search.
  void contract(DenseView<const Complex> Y, bool invariant);

  // The largest block of V c, which is the eigenvector of the problem when V c is one of the pencil (Theorem 2.2).
  void largestBlock(std::span<const Complex> c, std::span<Complex> x) const;

  vectors::Columns<const Complex> Q() const { return {Q_.data, Q_.rows, rank_}; }

  // The blocks of U side by side, each column of U after the one before.
  OwnedMatrix<Complex> unfolded() const;

 private:
  Coordinates combination(std::span<const Complex> c) const;
  OwnedMatrix<Complex> keptEntries(const Coordinates& y) const;
  Buffer<Complex> rightHandSide(const Terms& terms, const Coordinates& y, DenseView<const Complex> kept,
                                DenseView<const Complex> E) const;
  Coordinates absorb(Buffer<Complex> x, std::span<const Complex> phi);
  std::vector<Complex> append(Coordinates v);
  void dropEmptyBlocks();
  size_t tailSize() const { return tail_.columns.size() * tail_.blocks; }

  Tail tail_;
  OwnedMatrix<Complex> Q_;
  std::vector<Coordinates> U_;
  int rank_ = 0;
  int blocks_ = 0;
  bool grows_ = false;
};

}  // namespace eigenpack::cork
