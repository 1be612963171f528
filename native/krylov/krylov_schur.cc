#include "krylov/krylov_schur.h"

#include <numbers>

#include "core/error.h"
#include "krylov/arnoldi.h"
#include "krylov/projection.h"

namespace eigenpack::krylov {
namespace {

// A search that ends within this many restarts takes no more products for having a short basis.
constexpr int kFirstRestarts = 12;

template <class T>
class KrylovSchur final : public Engine<T> {
 public:
  explicit KrylovSchur(const Setup<T>& setup) : arnoldi_(setup), wanted_(setup.wanted), hermitian_(setup.hermitian) {}

  std::optional<Request<T>> step() override { return arnoldi_.step(); }

  void pauseAfter(int steps) override {
    arnoldi_.pauseAfter(steps);
    projection_.reset();
  }

  Ritz ritz() override {
    Ritz ritz = projection().ritz();
    for (size_t j = 0; j < ritz.values.size(); ++j) {
      if (arnoldi_.isNegligible(ritz.estimates[j], std::abs(ritz.values[j]))) ritz.estimates[j] = 0;
    }
    ritz.exhausted = arnoldi_.exhausted();
    ritz.kept = kept_;
    ritz.room = arnoldi_.room();
    const Columns<const T> H = arnoldi_.projection();
    for (int j = kept_; j < H.cols; ++j) ritz.logNorms += std::log(std::abs(H(j + 1, j)));
    return ritz;
  }

  void restart(std::span<const int> order) override {
    require(std::ssize(order) == arnoldi_.size() && !arnoldi_.exhausted(),
            "a rank for each Ritz value of a full basis");
    kept_ = projection().moveToFront(order.first(nextKeep()));
    arnoldi_.truncate(schurVectors(kept_), In<T>(projection().form()).columns(0, kept_).rowRange(0, kept_));
    projection_.reset();
    if (++restarts_ == kFirstRestarts) arnoldi_.useAllColumns();
  }

  void extract(std::span<const int> chosen, DenseView<T> out) override {
    projection().moveToFront(chosen);
    arnoldi_.multiply(schurVectors(static_cast<int>(chosen.size())), out);
  }

  size_t bytes() const override { return arnoldi_.bytes(); }

 private:
  // Keeps 30 to 52% of the unwanted Ritz values. With a fixed share the discarded ones, which are the roots of the
  // restart's filter, fall in nearly the same places in every other cycle and leave the rest of the spectrum undamped.
  // Steps of the golden ratio never repeat, and save a quarter to a half of the products on slow problems.
  int nextKeep() {
    phase_ = std::fmod(phase_ + std::numbers::phi, 1.0);
    const int m = arnoldi_.size();
    return std::min(wanted_ + static_cast<int>((m - wanted_) * (0.3 + 0.22 * phase_)), m - 2);
  }

  Projection<T>& projection() {
    if (projection_) return *projection_;
    const Columns<const T> extended = arnoldi_.projection();
    const int m = extended.cols;
    OwnedMatrix<T> H(m, m);
    std::vector<T> b(m);
    for (int j = 0; j < m; ++j) {
      std::copy_n(extended.column(j), m, H.column(j).data());
      b[j] = extended(m, j);
    }
    return projection_.emplace(H.view(), b, hermitian_);
  }

  In<T> schurVectors(int count) { return In<T>(projection().vectors()).columns(0, count); }

  Arnoldi<T> arnoldi_;
  const int wanted_;
  const bool hermitian_;
  double phase_ = 0;
  int kept_ = 0;
  int64_t restarts_ = 0;
  std::optional<Projection<T>> projection_;
};

}  // namespace

template <class T>
std::unique_ptr<Engine<T>> makeKrylovSchur(const Setup<T>& setup) {
  return std::make_unique<KrylovSchur<T>>(setup);
}

template std::unique_ptr<Engine<double>> makeKrylovSchur(const Setup<double>&);
template std::unique_ptr<Engine<Complex>> makeKrylovSchur(const Setup<Complex>&);

}  // namespace eigenpack::krylov
