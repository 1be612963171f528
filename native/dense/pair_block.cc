#include "dense/pair_block.h"

#include <cfloat>

#include "dense/known_values.h"
#include "lapack/orthogonal.h"

namespace eigenpack::dense {
namespace {

// Convergence is linear where the whole block is rounding error, and otherwise takes two or three.
constexpr int kNewtonSteps = 12;

// A copy of the block, which stays near Uᴴ (S, T) V of the original.
class PairBlock {
 public:
  PairBlock(Form<double> form, int j, double normA, double normB)
      : form_(form),
        j_(j),
        value_(form.values[j]),
        normA_(normA),
        normB_(normB),
        S_(original(form.S)),
        T_(original(form.T)),
        U_(2, 2),
        V_(2, 2) {
    setIdentity(U_);
    setIdentity(V_);
  }

  // Takes the better known of the two matrices as it is.
  void fitByFormula() {
    const auto fit = [&](DenseView<double> known, double normKnown, DenseView<double> other, double normOther,
                         Complex value) {
      diagonalize(known);
      for (const int k : {0, 1}) known(k, k) = nonzero(known(k, k), normKnown);
      setBlockValue(other, 0, known(0, 0), known(1, 1), value, kEpsilon * normOther);
    };
    if (!dominatesB(value_, normA_, normB_)) fit(S_, normA_, T_, normB_, 1.0 / value_);
    fit(T_, normB_, S_, normA_, value_);
  }

  // Changes both, as is needed where each is nearly singular.
  void fitByProjection() {
    project(false);
    if (!allFinite(S_.entries()) || !allFinite(T_.entries())) return;
    diagonalize(T_);
    project(true);
    for (const int k : {0, 1}) {
      const double sign = std::copysign(1.0, T_(k, k));
      for (const int i : {0, 1}) S_(k, i) *= sign, U_(i, k) *= sign;
      T_(k, k) = nonzero(sign * T_(k, k), normB_);
    }
    setBlockValue(S_, 0, T_(0, 0), T_(1, 1), value_, 0);
  }

  double change() const {
    const auto of = [&](DenseView<double> whole, DenseView<double> block) {
      const OwnedMatrix<double> difference = product('C', U_.view(), product('N', original(whole).view(), V_.view()));
      block.forEach([&](int i, int k, double entry) { difference(i, k) -= entry; });
      return allFinite(difference.entries()) ? frobeniusNorm(difference) : INFINITY;
    };
    return std::hypot(of(form_.S, S_) / normA_, of(form_.T, T_) / normB_);
  }

  double commit() const {
    form_.transformBlock(j_, U_, V_);
    setBlock(form_.S, j_, j_, S_.view());
    setBlock(form_.T, j_, j_, T_.view());
    return std::sqrt(T_(0, 0)) * std::sqrt(T_(1, 1));
  }

 private:
  OwnedMatrix<double> original(DenseView<double> M) const { return blockOf(M, {j_, j_ + 2}, {j_, j_ + 2}); }

  void diagonalize(DenseView<double> M) {
    const OwnedMatrix<double> U(2, 2), V(2, 2);
    double sizes[2];
    lapack::svd<double>(OwnedMatrix<double>(M), sizes, U, V);
    Form<double>{S_, T_, U_, V_, {}, {}, {}}.transformBlock(0, U, V);
    for (const int k : {0, 1}) M(k, k) = sizes[k], M(k, 1 - k) = 0;
  }

  // Newton's method for det(S − λT) = 0, whose two parts are two equations. Each step is the shortest that solves them.
  void project(bool keepsDiagonal) {
    const Complex value = value_ * normB_ / normA_;
    const Complex a = std::abs(value) <= 1 ? 1 : 1.0 / value, b = std::abs(value) <= 1 ? value : 1;
    for (int step = 0; step < kNewtonSteps; ++step) {
      Complex M[4], slopes[8];
      for (int p = 0; p < 4; ++p) M[p] = a * (S_.data[p] / normA_) - b * (T_.data[p] / normB_);
      for (int p = 0; p < 4; ++p) {
        const bool isOnDiagonal = p % 3 == 0;
        const Complex cofactor = isOnDiagonal ? M[3 - p] : -M[3 - p];
        slopes[p] = a * cofactor;
        slopes[4 + p] = keepsDiagonal && !isOnDiagonal ? 0 : -b * cofactor;
      }
      // A phase makes the slopes of the two parts orthogonal, so that each equation is solved by itself.
      Complex squares = 0;
      const double largest = largestMagnitude(std::span<Complex>(slopes));
      if (!(largest > 0)) return;
      for (Complex& slope : slopes) slope /= largest, squares += slope * slope;
      const Complex phase =
          std::polar(1.0, -std::atan(squares.imag() / (squares.real() == 0 ? DBL_MIN : squares.real())) / 2);
      const Complex misfit = phase * (M[0] * M[3] - M[1] * M[2]) / largest;
      for (const bool isReal : {true, false}) {
        const auto part = [&](Complex z) { return isReal ? z.real() : z.imag(); };
        double direction[8];
        for (int p = 0; p < 8; ++p) direction[p] = part(phase * slopes[p]);
        const double length = norm2(8, direction);
        for (int p = 0; p < 8 && length > 0; ++p) {
          const double change = part(misfit) / length * (direction[p] / length);
          p < 4 ? S_.data[p] -= change * normA_ : T_.data[p - 4] -= change * normB_;
        }
      }
    }
  }

  Form<double> form_;
  int j_;
  Complex value_;
  double normA_, normB_;
  OwnedMatrix<double> S_, T_, U_, V_;
};

}  // namespace

void setBlockValue(DenseView<double> M, int j, double p, double q, Complex value, double noise) {
  double half = (M(j, j) / p - M(j + 1, j + 1) / q) / 2;
  if (std::abs(M(j + 1, j + 1)) <= noise) half = std::abs(M(j, j)) <= noise ? 0 : M(j, j) / p - value.real();
  M(j, j) = (value.real() + half) * p;
  M(j + 1, j + 1) = (value.real() - half) * q;
  const bool upper = std::abs(M(j, j + 1)) >= std::abs(M(j + 1, j));
  double &large = upper ? M(j, j + 1) : M(j + 1, j), &small = upper ? M(j + 1, j) : M(j, j + 1);
  const double mean = std::hypot(value.imag(), half) * std::sqrt(p) * std::sqrt(q);
  large = std::copysign(std::max(std::abs(large), mean), large);
  small = -mean * (mean / large);
}

double imposePair(Form<double> form, int j, double normA, double normB) {
  PairBlock first(form, j, normA, normB);
  first.fitByFormula();
  if (first.change() <= kEpsilon) return first.commit();
  PairBlock second(form, j, normA, normB);
  second.fitByProjection();
  return (second.change() < first.change() ? second : first).commit();
}

}  // namespace eigenpack::dense
