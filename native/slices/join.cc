#include "slices/join.h"

#include <limits>

#include "core/error.h"
#include "core/job.h"
#include "vectors/vectors.h"

namespace eigenpack::slices {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr int kPanel = 32;

// An overlap below the first is left alone, and one above the second needs another pass.
constexpr double kNegligible = 64 * kEpsilon, kSmall = 1e-3;

std::vector<int> inverted(const std::vector<int>& order, int count) {
  std::vector<int> places(count, -1);
  require(std::ssize(order) == count, "a place for each column");
  for (int j = 0; j < count; ++j) require(std::exchange(places.at(order[j]), j) < 0, "a permutation");
  return places;
}

// Moves each column j to places[j].
template <class T>
void permute(DenseView<T> X, std::vector<int> places) {
  for (int j = 0; j < X.cols; ++j) {
    for (; places[j] != j; std::swap(places[j], places[places[j]])) {
      checkpoint();
      std::ranges::swap_ranges(X.column(j), X.column(places[j]));
    }
  }
}

// The largest entry of C − diagonal·I.
template <class T>
double departureOf(DenseView<T> C, double diagonal) {
  double most = 0;
  C.forEach([&](int i, int j, T value) { most = std::max(most, std::abs(value - (i == j ? diagonal : 0))); });
  return most;
}

// The upper triangular U with Uᴴ G U = I, for a G near the identity.
template <class T>
OwnedMatrix<T> inverseRoot(DenseView<T> G) {
  OwnedMatrix<T> U(G.rows, G.rows);
  setIdentity<T>(U);
  const auto product = [&](int p, int q) {
    T sum{};
    G.forEach([&](int i, int j, T value) { sum += times(times(conjugate(U(i, p)), value), U(j, q)); });
    return sum;
  };
  for (int q = 0; q < U.cols; ++q) {
    for (int p = 0; p < q; ++p) {
      const T along = product(p, q);
      for (int i = 0; i <= p; ++i) U(i, q) -= along * U(i, p);
    }
    const double length = std::sqrt(std::max(std::real(product(q, q)), kEpsilon));
    for (T& entry : U.column(q)) entry /= length;
  }
  return U;
}

}  // namespace

template <class T>
void reorthonormalize(Pencil pencil, DenseView<T> X, std::vector<int> order, std::vector<int> places) {
  require(X.rows == pencil.order(), "vectors that fit the pencil");
  inverted(places, X.cols);
  permute(X, inverted(order, X.cols));
  const OwnedMatrix<T> room(pencil.weight() ? X.rows : 0, std::min(kPanel, X.cols));
  for (int first = 0; first < X.cols; first += kPanel) {
    const Columns<T> earlier = Columns<T>(X).columns(0, first);
    const Columns<T> Y = Columns<T>(X).columns(first, std::min(kPanel, X.cols - first));
    for (int pass = 0; pass < 2; ++pass) {
      checkpoint();
      const OwnedMatrix<T> C(first, Y.cols), G(Y.cols, Y.cols);
      Columns<T> WY = pencil.weighted<T>(Y, room);
      if (first > 0) vectors::innerProducts<T>(earlier, WY, C);
      if (departureOf<T>(C, 0) > kNegligible) {
        vectors::subtractProduct<T>(earlier, C, Y);
        WY = pencil.weighted<T>(Y, room);
      }
      vectors::innerProducts<T>(Y, WY, G);
      if (departureOf<T>(G, 1) > kNegligible) vectors::multiplyInPlace<T>(Y, inverseRoot<T>(G));
      if (std::max(departureOf<T>(C, 0), departureOf<T>(G, 1)) < kSmall) break;
    }
  }
  permute(X, std::move(places));
}

template void reorthonormalize(Pencil, DenseView<double>, std::vector<int>, std::vector<int>);
template void reorthonormalize(Pencil, DenseView<Complex>, std::vector<int>, std::vector<int>);

}  // namespace eigenpack::slices
