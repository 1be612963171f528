#include "cork/decomposition.h"

#include "dense/normalize.h"
#include "lapack/orthogonal.h"
#include "lapack/scaling.h"

namespace eigenpack::cork {
namespace {

// Makes room for `steps` columns and one row more.
void reserve(OwnedMatrix<Complex>& A, int steps) {
  if (steps <= A.cols) return;
  const int cols = std::max(steps, lapack::narrow(1.5 * A.cols));
  OwnedMatrix<Complex> larger(cols + 1, cols);
  for (int j = 0; j < A.cols; ++j) std::ranges::copy(A.column(j), &larger(0, j));
  A = std::move(larger);
}

}  // namespace

Decomposition::Decomposition(int n, Tail tail, int steps)
    : basis_(n, std::move(tail), lapack::narrow(steps + 1.0)), reserved_(sizeof(Complex) * n * std::min(n, steps)) {}

void Decomposition::start(std::span<const Complex> phi, Buffer<Complex> q) {
  require(basis_.size() == locked_ && size_ == locked_, "a closed decomposition");
  filter_ = {};
  basis_.start(phi, std::move(q));
}

// Ruhe's choice of the vector V t to multiply: t is orthogonal to the range of K − σH, whose image lies in the basis
// already. It is the last unit vector for as long as the shift stays.
std::vector<Complex> Decomposition::continuation(Complex shift) const {
  std::vector<Complex> t(size_ + 1);
  t.back() = 1;
  const int active = size_ - locked_;
  if (active == 0 || shift == lastShift_) return t;
  const OwnedMatrix<Complex> L(active + 1, active), Q(active + 1, active + 1);
  for (int j = 0; j < active; ++j) {
    for (int i = 0; i <= active; ++i) L(i, j) = K_(locked_ + i, locked_ + j) - shift * H_(locked_ + i, locked_ + j);
  }
  lapack::qr<Complex>(L, Q, {});
  std::ranges::copy(Q.column(active), t.begin() + locked_);
  return t;
}

void Decomposition::step(const Terms& terms, operators::Operator& inverse, const Rule& rule, Complex shift) {
  require(basis_.size() == size_ + 1, "a sequence that has begun and not broken down");
  form_.reset();
  reserve(H_, size_ + 1);
  reserve(K_, size_ + 1);
  const std::vector<Complex> t = continuation(shift), h = basis_.expand(terms, inverse, rule, t);
  for (int i = 0; i <= size_ + 1; ++i) {
    H_(i, size_) = h[i];
    K_(i, size_) = shift * h[i] + (i <= size_ ? t[i] : 0);
  }
  ++size_;
  lastShift_ = shift;
  filter_.addPole(shift, h.back().real());
}

std::vector<RitzValue> Decomposition::analyze(double tol) {
  require(size_ > 0, "at least one step");
  return form_.emplace(K_, H_, size_, locked_, lastShift_, tol).values();
}

const SchurForm& Decomposition::form() const {
  require(form_.has_value(), "Ritz values that are up to date");
  return *form_;
}

void Decomposition::ritzVector(int index, std::span<Complex> x) const {
  std::vector<Complex> c = form().coefficients(index);
  c.resize(basis_.size());
  normalizeVector<Complex>(c);
  basis_.largestBlock(c, x);
  normalizeVector(x);
}

std::vector<double> Decomposition::growth(std::span<const Complex> points) const {
  Filter whole = filter_;
  for (int i = locked_; i < size_; ++i) whole.addZero(form().S(i, i), form().T(i, i));
  std::vector<double> logs;
  for (Complex z : points) logs.push_back(whole.logModulus(z));
  return logs;
}

void Decomposition::restart(std::span<const int> keep, int lockable) {
  const int size = locked_ + static_cast<int>(keep.size());
  require(size <= form().size() && lockable <= std::ssize(keep) && basis_.size() > size_, "a sequence to restart");
  form_->reorder(keep, locked_);
  const std::vector<Complex> row = form_->lastRow();
  int locked = locked_;
  while (locked < locked_ + lockable &&
         std::abs(row[locked]) <= lapack::kEpsilon * std::abs(form_->T(locked, locked))) {
    ++locked;
  }
  for (int i = locked_; i < size_; ++i) {
    if (i < locked || i >= size) filter_.addZero(form_->S(i, i), form_->T(i, i));
  }
  truncate(size, locked, true);
}

void Decomposition::close(std::span<const int> keep) {
  const int size = static_cast<int>(keep.size());
  require(size <= form().size(), "Ritz values to keep");
  form_->reorder(keep, 0);
  truncate(size, size, false);
}

// Keeps the leading part of the Schur form, and the last vector too if the sequence stays `open`.
void Decomposition::truncate(int size, int locked, bool open) {
  const std::vector<Complex> row = form_->lastRow();
  const OwnedMatrix<Complex> Y(basis_.size(), size + open);
  std::ranges::fill(H_.entries(), 0);
  std::ranges::fill(K_.entries(), 0);
  for (int j = 0; j < size; ++j) {
    std::ranges::copy(form_->Y.column(j), &Y(0, j));
    std::copy_n(&form_->T(0, j), j + 1, &H_(0, j));
    std::copy_n(&form_->S(0, j), j + 1, &K_(0, j));
    if (j < locked) continue;
    H_(size, j) = row[j];
    K_(size, j) = lastShift_ * row[j];
  }
  if (open) Y(size_, size) = 1;
  form_.reset();
  size_ = size;
  locked_ = locked;
  basis_.contract(Y, !open);
}

}  // namespace eigenpack::cork
