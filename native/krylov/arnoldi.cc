#include "krylov/arnoldi.h"

#include "core/error.h"

namespace eigenpack::krylov {
namespace {

// Lanczos loses orthogonality from ε upwards. It gets through this many steps unless a value is 30 times the rest.
constexpr int kFirstRun = 8;

}  // namespace

template <class T>
Arnoldi<T>::Arnoldi(const Setup<T>& setup)
    : locked_(setup.locked.cols),
      full_(locked_ + (setup.firstNcv > 0 ? setup.firstNcv : setup.ncv)),
      basis_(setup.n, locked_ + setup.ncv + 1),
      H_(locked_ + setup.ncv + 1, locked_ + setup.ncv),
      last_(locked_),
      kept_(locked_),
      seed_(setup.seed),
      weighted_(setup.weighted ? setup.n : 0),
      expectsRuns_(setup.hermitian && !setup.inverted),
      mayRun_(expectsRuns_),
      pace_(mayRun_ ? kFirstRun : 1),
      dominant_(locked_),
      unchecked_(locked_) {
  for (int j = 0; j < locked_; ++j) std::copy_n(&setup.locked(0, j), setup.n, basis_.column(j));
  divide(setup.n, setup.start.data(), norm(setup.n, setup.start.data()), basis_.column(last_));
}

template <class T>
std::optional<Request<T>> Arnoldi<T>::step() {
  while (stage_ == Stage::kProduct || stage_ == Stage::kFresh) {
    const bool product = stage_ == Stage::kProduct;
    const Columns<T> V = basis_.columns(0, last_ + product);
    T* w = basis_.column(V.cols);
    double beta;
    if (weighted_.size() > 0) {
      const auto outcome = gramSchmidt_ ? gramSchmidt_->pass(weighted_.data()) : std::nullopt;
      if (!gramSchmidt_) gramSchmidt_.emplace(V, w, product ? &H_(0, last_) : nullptr);
      if (!outcome) return Request<T>{Request<T>::kWeight, w, weighted_.data()};
      gramSchmidt_.reset();
      beta = *outcome;
    } else if (product && mayRun_ && pace_.length() > 1) {
      shortStep();
      continue;
    } else {
      beta = product ? fullStep() : orthonormalize<T>(V, w, nullptr);
    }
    product ? finishProduct(beta) : finishFresh(beta);
  }
  if (exhausted() || isAtStop()) return std::nullopt;
  stage_ = Stage::kProduct;
  std::ranges::fill(H_.column(last_), T(0));
  return Request<T>{Request<T>::kOperator, basis_.column(last_), basis_.column(last_ + 1)};
}

template <class T>
void Arnoldi<T>::finishProduct(double beta) {
  H_(last_ + 1, last_) = beta;
  ++last_;
  stage_ = Stage::kReady;
  if (mayRun_) pace_.succeeded(1);
  // V spans an invariant subspace, so any direction will do for v.
  if (beta == 0) drawFresh();
}

template <class T>
void Arnoldi<T>::finishFresh(double beta) {
  failedDraws_ = beta > 0 ? 0 : failedDraws_ + 1;
  stage_ = beta > 0 ? Stage::kReady : Stage::kExhausted;
  if (exhausted() && failedDraws_ < 3) drawFresh();
}

template <class T>
void Arnoldi<T>::drawFresh() {
  fillRandom(basis_.rows(), basis_.column(last_), seed_, ++draws_);
  stage_ = Stage::kFresh;
}

// Most of OP v often lies along the last two columns. Taking that out first, while they are in the cache, spares
// Gram–Schmidt its second round over all the others.
template <class T>
double Arnoldi<T>::fullStep() {
  T *w = basis_.column(last_ + 1), *h = &H_(0, last_);
  const int recent = std::min(2, size() + 1), first = last_ + 1 - recent;
  T along[2];
  project<T>(basis_.columns(first, recent), w, along);
  const double beta = orthonormalize<T>(basis_.columns(0, last_ + 1), w, h);
  for (int j = 0; j < recent; ++j) h[first + j] += along[j];
  return beta > 2 * std::numeric_limits<double>::epsilon() * norm(last_ + 1, h) ? beta : 0;
}

template <class T>
void Arnoldi<T>::shortStep() {
  T *w = basis_.column(last_ + 1), *h = &H_(0, last_);
  // After a restart, b couples v to every column.
  const int first = last_ == kept_ ? dominant_ : last_ - 1;
  double beta = project<T>(basis_.columns(first, last_ + 1 - first), w, h + first);
  if (dominant_ > 0) beta = project<T>(basis_.columns(0, dominant_), w, h);
  const bool nearBreakdown = !(beta > 0x1p-20 * norm(last_ + 1, h));
  if (!nearBreakdown) divide(basis_.rows(), w, beta, w);
  h[++last_] = beta;
  ++run_;
  stage_ = Stage::kReady;
  if (nearBreakdown || run_ >= pace_.length() || isAtStop()) endRun(nearBreakdown ? last_ : last_ + 1);
}

// Accepts what it can of the columns before `end`, and steps back over the rest.
template <class T>
void Arnoldi<T>::endRun(int end) {
  const int runStart = last_ + 1 - run_;
  const int accepted = basis_.factor(unchecked_, end);
  require(accepted >= runStart, "the basis before a run is orthonormal");
  if (accepted <= last_) {
    pace_.failed(accepted - runStart);
  } else if (basis_.hasMargin()) {
    pace_.succeeded(run_);
  }
  last_ = accepted - 1;
  basis_.changeCoordinates(Columns<T>(H_).rowRange(0, last_ + 1).columns(0, last_), std::max(unchecked_ - 1, locked_));
  // At the end of a cycle, the restart's product does this work too.
  if (last_ < full_) basis_.settle();
  // Columns formed from S are measured once more, or their errors could compound from run to run.
  unchecked_ = runStart;
  run_ = 0;
}

// The least length of the products of this cycle.
template <class T>
double Arnoldi<T>::shortestProduct() const {
  const Columns<const T> H = projection();
  double shortest = std::numeric_limits<double>::infinity();
  for (int j = kept_ - locked_; j < H.cols; ++j) shortest = std::min(shortest, norm(H.rows, H.column(j)));
  return shortest;
}

// Whether OP makes none of the columns from `first` on much longer than it made the new ones. If it does, as an inverse
// does near a pole, a trace of the former in a short step would swamp that step with its rounding errors.
template <class T>
bool Arnoldi<T>::isLevel(double shortest, int first) const {
  const Columns<const T> H = projection();
  for (int j = first - locked_; j < H.cols; ++j) {
    if (!(norm(H.rows, H.column(j)) < 8 * shortest)) return false;
  }
  return true;
}

// Z, with zero rows for the locked vectors above it, and `extra` more rows and columns.
template <class T>
OwnedMatrix<T> Arnoldi<T>::padded(In<T> Z, int extra) const {
  require(Z.rows == size(), "a row for each column of the basis");
  OwnedMatrix<T> C(last_ + extra, Z.cols + extra);
  for (int j = 0; j < Z.cols; ++j) std::copy_n(Z.column(j), Z.rows, &C(locked_, j));
  return C;
}

template <class T>
bool Arnoldi<T>::isNegligible(double residual, double ritzSize) const {
  const double beta = std::abs(H_(last_, last_ - 1));
  return residual <= 8 * std::numeric_limits<double>::epsilon() * std::max(ritzSize, beta);
}

template <class T>
void Arnoldi<T>::truncate(In<T> Z, In<T> form) {
  require(stage_ == Stage::kReady && Z.cols < size(), "a restart makes room in a full basis");
  const double shortest = shortestProduct();
  mayRun_ = isLevel(shortest, locked_);
  OwnedMatrix<T> C = padded(Z, 1);
  C(last_, Z.cols) = 1;
  basis_.transform(C.view(), locked_);

  std::vector<T> b(Z.cols);
  for (int j = 0; j < Z.cols; ++j) {
    for (int i = 0; i < Z.rows; ++i) b[j] += H_(last_, locked_ + i) * Z(i, j);
    if (isNegligible(std::abs(b[j]), std::abs(form(j, j)))) b[j] = 0;
  }
  last_ = kept_ = locked_ + Z.cols;
  unchecked_ = locked_;
  pause_ = -1;
  std::ranges::fill(H_.entries(), T(0));
  for (int j = 0; j < Z.cols; ++j) {
    std::copy_n(form.column(j), Z.cols, &H_(locked_, locked_ + j));
    H_(last_, locked_ + j) = b[j];
  }
  if (!expectsRuns_) return;
  // Outliers, such as the first singular value of positive data, converge at once, and would then cut every run short.
  dominant_ = locked_;
  while (dominant_ < kept_ && b[dominant_ - locked_] == T(0) && std::abs(H_(dominant_, dominant_)) > 4 * shortest) {
    ++dominant_;
  }
  mayRun_ = mayRun_ || (dominant_ > locked_ && isLevel(shortest, dominant_));
}

template <class T>
void Arnoldi<T>::multiply(In<T> Z, Out<T> Y) const {
  basis_.multiply(padded(Z, 0).view(), Y);
}

template class Arnoldi<double>;
template class Arnoldi<Complex>;

}  // namespace eigenpack::krylov
