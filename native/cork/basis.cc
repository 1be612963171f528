#include "cork/basis.h"

#include "core/job.h"
#include "lapack/orthogonal.h"
#include "vectors/vectors.h"

namespace eigenpack::cork {
namespace {

// C += A times the leading rows of `count` columns of B, from column `first` on.
void addTimes(Complex* C, int ldc, DenseView<const Complex> A, DenseView<const Complex> B, int first, int count) {
  if (A.size() == 0 || count == 0) return;
  lapack::gemm<Complex>('N', 'N', A.rows, count, A.cols, 1, A.data, A.rows, &B(0, first), B.rows, 1, C, ldc);
}

}  // namespace

CompactBasis::CompactBasis(int n, Tail tail, int capacity) : tail_(std::move(tail)) {
  require(n > 0 && capacity > 0 && tail_.blocks >= 0, "a basis of positive size");
  for (int column : tail_.columns) require(0 <= column && column < n, "columns of the terms");
  Q_ = OwnedMatrix<Complex>(n, std::min(n, capacity));
}

size_t CompactBasis::bytes() const {
  size_t total = sizeof(Complex) * order() * rank_;
  for (const Coordinates& u : U_) total += u.bytes();
  return total;
}

Coordinates CompactBasis::combination(std::span<const Complex> c) const {
  require(c.size() <= U_.size(), "a coefficient for each vector at most");
  Coordinates sum(rank_, blocks_, tailSize());
  for (size_t j = 0; j < c.size(); ++j) sum.add(c[j], U_[j]);
  return sum;
}

// The first level of orthogonalization: extends Q by x, unless it is in the span, and returns φ ⊗ x.
Coordinates CompactBasis::absorb(Buffer<Complex> x, std::span<const Complex> phi) {
  const int n = order(), blocks = static_cast<int>(phi.size()) - tail_.blocks;
  require(blocks >= std::max(blocks_, 1), "no fewer blocks than before");
  grows_ |= blocks_ > 0 && blocks > blocks_;
  blocks_ = blocks;
  std::vector<Complex> kept, c(rank_);
  for (int column : tail_.columns) kept.push_back(x[column]);

  double delta = vectors::orthonormalize<Complex>(Q(), x.data(), c.data());
  if (!std::isfinite(delta)) throw Error("ERR_NOT_FINITE", "A Krylov vector overflowed: scale the matrices");
  // A vector that kept 1/√2 of its length has had one pass. That can magnify the errors in Q a little, and where every
  // step is like that, as with a nearly unitary operator, they grow until nothing is orthogonal.
  if (rank_ > 0 && delta > 0 && vectors::norm(rank_, c.data()) <= delta) {
    std::vector<Complex> rest(rank_);
    const double length = vectors::orthonormalize<Complex>(Q(), x.data(), rest.data());
    for (int i = 0; i < rank_; ++i) c[i] += delta * rest[i];
    delta *= length;
  }
  if (delta > 0 && rank_ < n) {
    if (rank_ == Q_.cols) {
      OwnedMatrix<Complex> wider(n, std::min(n, rank_ + rank_ / 2 + 1));
      std::copy_n(Q_.data, Q_.size(), wider.data);
      Q_ = std::move(wider);
    }
    std::copy_n(x.data(), n, &Q_(0, rank_++));
    c.push_back(delta);
  }

  Coordinates v(rank_, blocks_, tailSize());
  Complex *head = v.head().data, *tail = v.tail();
  for (int i = 0; i < degree(); ++i) {
    for (Complex entry : i < blocks_ ? c : kept) *(i < blocks_ ? head : tail)++ = times(phi[i], entry);
  }
  return v;
}

std::vector<Complex> CompactBasis::append(Coordinates v) {
  std::vector<Complex> h = v.orthonormalize(U_);
  if (h.back() != 0.0) U_.push_back(std::move(v));
  return h;
}

bool CompactBasis::start(std::span<const Complex> phi, Buffer<Complex> q) {
  require(std::cmp_equal(q.size(), order()), "a start vector of the terms' order");
  return append(absorb(std::move(q), phi)).back() != 0.0;
}

// Every block of y, reduced to the entries that the tail keeps.
OwnedMatrix<Complex> CompactBasis::keptEntries(const Coordinates& y) const {
  const int few = static_cast<int>(tail_.columns.size());
  OwnedMatrix<Complex> rows(few, rank_), kept(few, degree());
  for (int k = 0; k < rank_; ++k) {
    for (int i = 0; i < few; ++i) rows(i, k) = Q_(tail_.columns[i], k);
  }
  addTimes(kept.data, few, rows, y.head(), 0, blocks_);
  std::copy_n(y.tail(), tailSize(), kept.data + static_cast<size_t>(few) * blocks_);
  return kept;
}

Buffer<Complex> CompactBasis::rightHandSide(const Terms& terms, const Coordinates& y, DenseView<const Complex> kept,
                                            DenseView<const Complex> E) const {
  const int n = order();
  Buffer<Complex> sum(n), scratch(n);
  const auto isZero = [](std::span<const Complex> x) { return std::ranges::count(x, 0.0) == std::ssize(x); };

  // A term that takes part in the tail has no other columns than the kept ones, so it needs no pass over Q.
  std::vector<int> full;
  for (int t = 0; t < E.cols; ++t) {
    if (isZero(E.column(t).subspan(blocks_))) {
      if (!isZero(E.column(t))) full.push_back(t);
      continue;
    }
    Buffer<Complex> few(kept.rows), z(n);
    addTimes(few.data(), kept.rows, kept, E, t, 1);
    for (int i = 0; i < kept.rows; ++i) z[tail_.columns[i]] = few[i];
    addProduct(*terms[t], 1, z.data(), sum.data(), scratch.data());
  }

  // The others share passes, four at a time. All at once would take as much room as a vector of the linearization.
  for (size_t first = 0; first < full.size(); first += 4) {
    const int count = static_cast<int>(std::min<size_t>(4, full.size() - first));
    const OwnedMatrix<Complex> W(rank_, count), Z(n, count);
    for (int j = 0; j < count; ++j) addTimes(&W(0, j), rank_, y.head(), E, full[first + j], 1);
    vectors::multiply<Complex>(Q(), W.view(), Z.view());
    for (int j = 0; j < count; ++j) addProduct(*terms[full[first + j]], 1, &Z(0, j), sum.data(), scratch.data());
  }
  return sum;
}

std::vector<Complex> CompactBasis::expand(const Terms& terms, operators::Operator& inverse, const Rule& rule,
                                          std::span<const Complex> t) {
  const int n = order();
  require(orderOf(terms) == n && inverse.rows() == n && inverse.cols() == n, "terms and factors of the basis's order");
  require(rank_ > 0 && rule.E.rows == degree() && rule.E.cols == std::ssize(terms) && rule.G.rows == degree() &&
              rule.G.cols == std::ssize(rule.phi),
          "a rule that fits the basis");
  const Coordinates y = combination(t);
  const OwnedMatrix<Complex> kept = keptEntries(y);

  Buffer<Complex> x(n);
  inverse.apply(rightHandSide(terms, y, kept, rule.E).data(), x.data());
  Coordinates v = absorb(std::move(x), rule.phi);
  // The head depends on the head alone, and the tail on every block (equation 7.2).
  addTimes(v.head().data, rank_, y.head(), rule.G, 0, blocks_);
  addTimes(v.tail(), kept.rows, kept, rule.G, blocks_, tail_.blocks);
  return append(std::move(v));
}

OwnedMatrix<Complex> CompactBasis::unfolded() const {
  OwnedMatrix<Complex> W(rank_, lapack::narrow(1.0 * blocks_ * size()));
  for (int j = 0; j < size(); ++j) {
    const DenseView<const Complex> u = U_[j].head();
    for (int i = 0; i < std::min(u.cols, blocks_); ++i) std::ranges::copy(u.column(i), &W(0, j * blocks_ + i));
  }
  return W;
}

// The later blocks of a growing pencil fall off faster than geometrically, so its degree levels out with restarts.
void CompactBasis::dropEmptyBlocks() {
  const auto isEmpty = [this](const Coordinates& u) { return vectors::norm(rank_, &u.head()(0, blocks_ - 1)) < 1e-17; };
  while (blocks_ > 1 && std::ranges::all_of(U_, isEmpty)) --blocks_;
}

void CompactBasis::contract(DenseView<const Complex> Y, bool invariant) {
  std::vector<Coordinates> W;
  for (int j = 0; j < Y.cols; ++j) W.push_back(combination(Y.column(j)));
  U_ = std::move(W);
  if (U_.empty()) {
    rank_ = 0;
    return;
  }

  checkpoint();
  if (grows_) dropEmptyBlocks();
  const OwnedMatrix<Complex> blocks = unfolded(), P(rank_, std::min(rank_, blocks.cols));
  std::vector<double> sigma(P.cols);
  lapack::svd<Complex>(blocks, sigma, P, {});
  // Theorem 4.5 bounds the rank, and for an invariant subspace Theorem 2.2. What exceeds the bound comes from
  // magnified rounding errors or from the tolerance, and goes unless it is too large for that.
  const int bound = invariant ? size() : blocks_ + size() - 1;
  const double rounding = 2e-15, magnified = invariant ? 1e-8 : 1e-11;
  int rank = 1;
  while (rank < P.cols && sigma[rank] > (rank < bound ? rounding : magnified)) ++rank;

  vectors::multiplyInPlace<Complex>({Q_.data, order(), rank_}, {P.data, rank_, rank});
  for (Coordinates& w : U_) {
    Coordinates u(rank, blocks_, tailSize());
    lapack::gemm<Complex>('C', 'N', rank, blocks_, rank_, 1, P.data, rank_, w.head().data, rank_, 0, u.head().data,
                          rank);
    std::copy_n(w.tail(), tailSize(), u.tail());
    w = std::move(u);
  }
  rank_ = rank;
}

void CompactBasis::largestBlock(std::span<const Complex> c, std::span<Complex> x) const {
  require(std::ssize(x) == order() && rank_ > 0, "a vector of the basis's order");
  const Coordinates v = combination(c);
  vectors::multiply<Complex>(Q(), {largestOfBlocks(v.head().data, rank_, blocks_), rank_}, {x.data(), order()});
}

}  // namespace eigenpack::cork
