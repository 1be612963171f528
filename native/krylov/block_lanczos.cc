#include "krylov/block_lanczos.h"

#include <limits>

#include "core/error.h"
#include "dense/hermitian/hermitian.h"
#include "krylov/basis.h"
#include "vectors/rows.h"
#include "vectors/tiles.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// Makes the last columns X of U orthonormal, and orthogonal to the columns before them, in passes. A pass takes all its
// inner products at once, finds the Cholesky factor of what is left of X by Pythagoras, and divides by it. However poor
// that factor is, X₀ = U · coefficients() stays true to rounding, so passes are repeated until one changes little.
template <class T>
class BlockGramSchmidt {
 public:
  BlockGramSchmidt(Columns<T> U, int width, uint64_t seed, uint64_t& draws)
      : U_(U), before_(U.cols - width), width_(width), coefficients_(U.cols, width), seed_(seed), draws_(draws) {
    for (int j = 0; j < width; ++j) coefficients_(before_ + j, j) = 1;
  }

  Columns<T> block() const { return U_.columns(before_, width_); }
  const OwnedMatrix<T>& coefficients() const { return coefficients_; }
  int passes() const { return passes_; }

  // A pass over the columns from `first` on, given W X. Returns whether it was the last.
  bool pass(In<T> weighted, int first) {
    const Columns<T> U = U_.columns(first, U_.cols - first);
    const int m = before_ - first;
    const OwnedMatrix<T> C(U.cols, width_);
    innerProducts<T>(U, weighted, C);
    std::vector<double> lengths(width_);
    for (int j = 0; j < width_; ++j) lengths[j] = std::sqrt(std::max(std::real(C(m + j, j)), 0.0));
    if (passes_++ == 0) original_ = lengths;
    const std::vector<double> shares = factor(C, m, lengths);
    divideOut(U, C, m);
    accumulate(C, first);
    for (int j = 0; j < width_; ++j) {
      if (shares[j] == 0 && (lengths[j] == 0 || isNegligible(j))) replace(j);
    }
    // As for one vector, a pass that keeps 1/√2 of each length leaves them orthogonal.
    return first == 0 && std::ranges::min(shares) >= std::sqrt(0.5);
  }

 private:
  // Pythagoras resolves what is left of a column down to about √ε of it. This leaves a margin.
  static constexpr double kLeastShare = 1e-5;

  // Turns the Gram matrix below row m of C into the triangular factor. Returns the share of each column that is left,
  // or 0 where that is too small to tell. Such a column is only scaled up, and is not taken out of the later ones.
  std::vector<double> factor(DenseView<T> C, int m, const std::vector<double>& lengths) const {
    std::vector<double> shares(width_);
    for (int j = 0; j < width_; ++j) {
      for (int i = 0; i <= j; ++i) {
        T rest = C(m + i, j);
        for (int l = 0; l < m + i; ++l) rest -= times(conjugate(C(l, i)), C(l, j));
        if (i < j) {
          C(m + i, j) = shares[i] > 0 ? rest / std::real(C(m + i, i)) : T{};
        } else if (const double left = std::sqrt(std::real(rest)); left > kLeastShare * lengths[j]) {
          C(m + j, j) = left;
          shares[j] = left / lengths[j];
        } else {
          C(m + j, j) = lengths[j] > 0 ? kLeastShare * lengths[j] : 1;
        }
      }
      for (int i = j + 1; i < width_; ++i) C(m + i, j) = 0;
    }
    return shares;
  }

  // Solves X = U C for the last columns of U. Substitution is backward stable, as a product with an inverse is not.
  void divideOut(Columns<T> U, In<T> C, int m) const {
    Rows<T>(U.rows, U.cols).each([&](int first, int count) {
      const Columns<T> rows = U.rowRange(first, count), X = rows.columns(m, width_);
      combineBlock<T>(rows.columns(0, m), C.rowRange(0, m), X, Update::kSubtract);
      for (int j = 0; j < width_; ++j) {
        if (j > 0) combineBlock<T>(X.columns(0, j), C.columns(j, 1).rowRange(m, j), X.columns(j, 1), Update::kSubtract);
        const double factor = 1 / std::real(C(m + j, j));
        T* x = X.column(j);
        for (int i = 0; i < count; ++i) x[i] *= factor;
      }
    });
  }

  void accumulate(In<T> C, int first) {
    std::vector<T> r(width_);
    for (int j = 0; j < width_; ++j) {
      for (int l = 0; l < width_; ++l) r[l] = std::exchange(coefficients_(before_ + l, j), T{});
      for (int l = 0; l <= j; ++l) {
        for (int i = 0; i < C.rows; ++i) coefficients_(first + i, j) += times(C(i, l), r[l]);
      }
    }
  }

  // Whether column j makes up no more than rounding error of any original one.
  bool isNegligible(int j) const {
    for (int l = j; l < width_; ++l) {
      if (std::abs(coefficients_(before_ + j, l)) > kEpsilon * original_[l]) return false;
    }
    return true;
  }

  void replace(int j) {
    fillRandom(U_.rows, block().column(j), seed_, ++draws_);
    for (int l = 0; l < width_; ++l) coefficients_(before_ + j, l) = 0;
  }

  Columns<T> U_;
  int before_, width_, passes_ = 0;
  OwnedMatrix<T> coefficients_;
  std::vector<double> original_;
  uint64_t seed_;
  uint64_t& draws_;
};

// The basis holds the locked vectors, the `size_` columns of V, and the block f, in that order. H has rows for V and f,
// and only its lower triangle is kept.
template <class T>
class BlockLanczos final : public Engine<T> {
 public:
  explicit BlockLanczos(const Setup<T>& setup)
      : locked_(setup.locked.cols),
        width_(setup.width),
        ncv_(setup.ncv),
        wanted_(setup.wanted),
        seed_(setup.seed),
        tol_(setup.tol),
        basis_(setup.n, locked_ + ncv_ + width_),
        H_(ncv_ + width_, ncv_),
        weighted_(setup.weighted ? basis_.columns(0, 0).stride * width_ : 0) {
    const int n = setup.n, given = static_cast<int>(setup.start.size() / n);
    for (int j = 0; j < locked_; ++j) std::copy_n(&setup.locked(0, j), n, basis_.column(j));
    for (int j = 0; j < width_; ++j) {
      T* x = basis_.column(locked_ + j);
      j < given ? void(std::copy_n(&setup.start[static_cast<size_t>(j) * n], n, x)) : fillRandom(n, x, seed_, ++draws_);
    }
    beginBlock();
  }

  std::optional<Request<T>> step() override {
    while (gramSchmidt_) {
      const Columns<T> X = gramSchmidt_->block();
      const Columns<T> WX(weighted_.size() > 0 ? weighted_.data() : X.data, X.rows, width_, X.stride);
      if (WX.data != X.data && (awaitsWeight_ = !awaitsWeight_)) return requestFor<T>(Request<T>::kWeight, X, WX);
      // Nearly all of a product lies along the last two blocks, but after a restart f is coupled to every column.
      const bool isLocal = gramSchmidt_->passes() == 0 && size_ > kept_ + width_;
      if (gramSchmidt_->pass(WX, isLocal ? locked_ + size_ - 2 * width_ : 0)) {
        finishBlock();
        if (seemsDone()) return std::nullopt;
      } else if (gramSchmidt_->passes() == kMostPasses) {
        // The weight leaves no room for another block, and the last one is taken back.
        gramSchmidt_.reset();
        size_ = std::max(size_ - width_, 0);
        exhausted_ = true;
      }
    }
    if (exhausted_ || size_ + width_ > ncv_) return std::nullopt;
    const Columns<T> f = basis_.columns(locked_ + size_, width_);
    size_ += width_;
    return requestFor<T>(Request<T>::kOperator, f, beginBlock());
  }

  Ritz ritz() override {
    if (!Z_.data) decompose();
    return ritz_;
  }

  void restart(std::span<const int> order) override {
    require(std::ssize(order) == size_ && !exhausted_, "a rank for each Ritz value");
    if (size_ + width_ <= ncv_) return;
    // As on one vector, about 60% of the unwanted values make way, and the share varies.
    const int room = (ncv_ - wanted_) * (restarts_++ % 2 == 0 ? 5 : 4) / 8 / width_ * width_;
    const int kept = std::min(size_, ncv_ - std::max(room, width_));
    const OwnedMatrix<T> C = coordinates(order.first(kept), width_), coupling(width_, kept);
    for (int j = 0; j < width_; ++j) C(locked_ + size_ + j, kept + j) = 1;
    basis_.transform(C.view(), locked_);
    for (int j = 0; j < kept; ++j) {
      if (ritz_.estimates[order[j]] > 0) std::ranges::copy(residualOf(order[j]), &coupling(0, j));
    }
    std::ranges::fill(H_.entries(), T(0));
    for (int j = 0; j < kept; ++j) {
      H_(j, j) = ritz_.values[order[j]].real();
      std::ranges::copy(coupling.column(j), &H_(kept, j));
    }
    size_ = kept_ = kept;
    Z_ = {};
  }

  void extract(std::span<const int> chosen, DenseView<T> out) override {
    basis_.multiply(coordinates(chosen, 0).view(), out);
  }

  size_t bytes() const override { return basis_.bytes() + weighted_.bytes() + 2 * H_.size() * sizeof(T); }

 private:
  // Each pass uncovers five more digits of at least one column. A few suffice unless the weight is singular.
  static constexpr int kMostPasses = 48;

  Columns<T> beginBlock() {
    Z_ = {};
    return gramSchmidt_.emplace(basis_.columns(0, locked_ + size_ + width_), width_, seed_, draws_).block();
  }

  void finishBlock() {
    const int first = size_ - width_;
    for (int j = 0; size_ > 0 && j < width_; ++j) {
      std::copy_n(&gramSchmidt_->coefficients()(locked_ + first, j), 2 * width_, &H_(first, first + j));
    }
    gramSchmidt_.reset();
  }

  // Whether as many values have converged as are wanted, which ends a cycle early. They may be the wrong ones, so this
  // happens once only. It looks only where the small eigenproblem costs little beside a step.
  bool seemsDone() {
    if (hasPaused_ || size_ < wanted_ || 30.0 * size_ * size_ > 1.0 * basis_.rows() * width_) return false;
    decompose();
    int converged = 0;
    for (int j = 0; j < size_; ++j) converged += ritz_.estimates[j] <= tol_ * std::abs(ritz_.values[j]);
    return hasPaused_ = converged >= wanted_;
  }

  void decompose() {
    Z_ = OwnedMatrix<T>(size_, size_);
    for (int j = 0; j < size_; ++j) std::copy_n(&H_(j, j), size_ - j, &Z_(j, j));
    if (!std::ranges::all_of(Z_.entries(), [](T h) { return isFinite(h); })) {
      throw Error("ERR_NOT_FINITE", "the iteration overflowed: scale the problem down");
    }
    std::vector<double> values(size_);
    if (size_ > 0) dense::hermitianEig(Z_.view(), values);
    double beta = 0;
    for (int j = 0; j < width_ && size_ >= width_; ++j) beta = std::max(beta, norm(width_, &H_(size_, size_ - 1 - j)));
    ritz_ = {.values = {values.begin(), values.end()}, .estimates = {}, .exhausted = exhausted_};
    for (int j = 0; j < size_; ++j) {
      // A residual that is no more than the rounding error in computing it counts as 0, which locks its vector.
      const double residual = norm(width_, residualOf(j).data());
      ritz_.estimates.push_back(residual > 8 * kEpsilon * std::max(std::abs(values[j]), beta) ? residual : 0);
    }
  }

  // The residual of Ritz vector j, in the columns of f.
  std::vector<T> residualOf(int j) const {
    std::vector<T> r(width_);
    for (int l = size_ == kept_ ? 0 : size_ - width_; l < size_; ++l) {
      for (int i = 0; i < width_; ++i) r[i] += times(H_(size_ + i, l), Z_(l, j));
    }
    return r;
  }

  // Some Ritz vectors in the columns of the basis, with `extra` more rows and columns.
  OwnedMatrix<T> coordinates(std::span<const int> chosen, int extra) const {
    OwnedMatrix<T> C(locked_ + size_ + extra, static_cast<int>(chosen.size()) + extra);
    for (int j = 0; j < std::ssize(chosen); ++j) std::ranges::copy(Z_.column(chosen[j]), &C(locked_, j));
    return C;
  }

  const int locked_, width_, ncv_, wanted_;
  const uint64_t seed_;
  const double tol_;
  Basis<T> basis_;
  OwnedMatrix<T> H_, Z_;  // Z_ has the eigenvectors of H, or is empty until they are asked for
  Buffer<T> weighted_;    // W times the newest block; empty without a weight
  Ritz ritz_;
  std::optional<BlockGramSchmidt<T>> gramSchmidt_;
  int size_ = 0, kept_ = 0, restarts_ = 0;
  uint64_t draws_ = 0;
  bool awaitsWeight_ = false, hasPaused_ = false, exhausted_ = false;
};

}  // namespace

template <class T>
std::unique_ptr<Engine<T>> makeBlockLanczos(const Setup<T>& setup) {
  require(setup.hermitian && setup.wanted + 2 * setup.width <= setup.ncv &&
              setup.ncv + setup.width < setup.n - setup.locked.cols,
          "a Hermitian problem with room for its blocks");
  return std::make_unique<BlockLanczos<T>>(setup);
}

template std::unique_ptr<Engine<double>> makeBlockLanczos(const Setup<double>&);
template std::unique_ptr<Engine<Complex>> makeBlockLanczos(const Setup<Complex>&);

}  // namespace eigenpack::krylov
