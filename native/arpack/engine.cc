#include "arpack/engine.h"

#include <algorithm>

#include "arpack/driver.h"
#include "core/error.h"
#include "krylov/projection.h"
#include "vectors/vectors.h"

namespace eigenpack::arpack {
namespace {

using krylov::Request;

// ARPACK does not vary what it keeps when shifts are supplied. Keeping some unwanted vectors prevents stagnation.
int keptBy(int wanted, int ncv) { return wanted + (ncv - 2 - wanted) / 3; }

template <class T>
class Engine final : public krylov::Engine<T> {
 public:
  explicit Engine(const krylov::Setup<T>& setup)
      : setup_(setup),
        driver_(setup.start, keptBy(setup.wanted, setup.ncv), setup.ncv, setup.hermitian, setup.weighted) {}

  std::optional<Request<T>> step() override {
    if (action_ == Action::kOperator) deflate(driver_.x(), driver_.y(), setup_.unwanted);
    while ((action_ = driver_.call()) == Action::kStart) supplyStart();
    if (action_ == Action::kOperator) return Request<T>{Request<T>::kOperator, driver_.x(), driver_.y()};
    if (action_ == Action::kWeight) return Request<T>{Request<T>::kWeight, driver_.x(), driver_.y()};
    project();
    return std::nullopt;
  }

  krylov::Ritz ritz() override {
    krylov::Ritz ritz = projection_ ? projection_->ritz() : krylov::Ritz{};
    ritz.exhausted = action_ == Action::kDone;
    return ritz;
  }

  // Exact shifts: the least wanted Ritz values.
  void restart(std::span<const int> order) override {
    const krylov::Ritz& ritz = projection_.value().ritz();
    std::vector<int> unwanted(order.end() - driver_.shiftCount(), order.end());
    // The least accurate go first, against the forward instability of the QR steps. Real pairs stay adjacent.
    std::ranges::sort(unwanted, {}, [&](int i) { return std::pair(-ritz.estimates[i], i); });
    std::vector<Complex> shifts;
    for (const int i : unwanted) {
      const Complex value = ritz.values[i];
      const int partner = value.imag() > 0 ? i + 1 : i - 1;
      const bool halfPair = !kIsComplex<T> && std::ranges::count(unwanted, partner) == 0;
      shifts.push_back(halfPair && value.imag() != 0 ? ritz.values[order.back()].real() : value);
    }
    driver_.setShifts(shifts);
  }

  void extract(std::span<const int> chosen, DenseView<T> out) override {
    projection_.value().moveToFront(chosen);
    vectors::multiply<T>(driver_.basis(), {projection_->vectors().data, setup_.ncv, out.cols}, out);
  }

  size_t bytes() const override { return driver_.bytes(); }

 private:
  // ARPACK would multiply each start vector by OP, and so lose the eigenvalue 0.
  void supplyStart() {
    if (starts_++ == 0) {
      std::copy_n(driver_.x(), setup_.n, driver_.y());
    } else {
      vectors::fillRandom(setup_.n, driver_.y(), setup_.seed, starts_);
    }
    deflate(driver_.x(), driver_.y(), 0);
  }

  // y -= Q Qᴴ W (y - μ x). Rounding brings Q back into V, where it now has the eigenvalue μ.
  void deflate(const T* x, T* y, T mu) {
    const int n = setup_.n, count = setup_.locked.cols;
    if (count == 0) return;
    std::vector<T> ofX(count), ofY(count);
    if (mu != T{}) vectors::innerProducts<T>(setup_.weightedLocked, {x, n}, {ofX.data(), count});
    vectors::innerProducts<T>(setup_.weightedLocked, {y, n}, {ofY.data(), count});
    for (int j = 0; j < count; ++j) ofY[j] -= mu * ofX[j];
    vectors::subtractProduct<T>(setup_.locked, {ofY.data(), count}, {y, n});
  }

  void project() {
    projection_.reset();
    if (action_ == Action::kDone && !driver_.isComplete()) return;
    const int m = setup_.ncv;
    const std::vector<T> H = driver_.hessenberg();
    std::vector<T> b(m);
    b.back() = residualNorm();
    projection_.emplace(DenseView<const T>{H.data(), m, m}, b, setup_.hermitian);
  }

  // The last product of a weighted cycle is W f.
  double residualNorm() {
    const T* f = driver_.residual().data();
    return setup_.weighted ? std::sqrt(std::abs(vectors::dot<T>(setup_.n, f, driver_.y())))
                           : vectors::norm(setup_.n, f);
  }

  krylov::Setup<T> setup_;
  Driver<T> driver_;
  Action action_ = Action::kStart;
  uint64_t starts_ = 0;
  std::optional<krylov::Projection<T>> projection_;
};

}  // namespace

template <class T>
std::unique_ptr<krylov::Engine<T>> makeEngine(const krylov::Setup<T>& setup) {
  return std::make_unique<Engine<T>>(setup);
}

template std::unique_ptr<krylov::Engine<double>> makeEngine(const krylov::Setup<double>&);
template std::unique_ptr<krylov::Engine<Complex>> makeEngine(const krylov::Setup<Complex>&);

}  // namespace eigenpack::arpack
