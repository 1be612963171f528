#include "cork/coordinates.h"

#include <limits>

#include "core/error.h"
#include "vectors/lanes.h"
#include "vectors/vectors.h"

namespace eigenpack::cork {
namespace {

using vectors::LooseQuad;
using vectors::Quad;

// y += c·x
struct AddMultiple {
  template <int>
  EIGENPACK_INLINE static void run(size_t n, Complex c, const Complex* x, Complex* y) {
    const Quad turn = {-c.imag(), c.imag(), -c.imag(), c.imag()};
    for (size_t p = 0; p + 2 <= n; p += 2) {
      const Quad entries = *reinterpret_cast<const LooseQuad*>(x + p);
      *reinterpret_cast<LooseQuad*>(y + p) +=
          entries * c.real() + __builtin_shufflevector(entries, entries, 1, 0, 3, 2) * turn;
    }
    if (n % 2 == 1) y[n - 1] += times(c, x[n - 1]);
  }
};

// sum += xᴴ y
struct AddInnerProduct {
  template <int>
  EIGENPACK_INLINE static void run(size_t n, const Complex* x, const Complex* y, Complex& sum) {
    Quad straight[2] = {}, crossed[2] = {};
    size_t p = 0;
    for (; p + 4 <= n; p += 4) {
      for (int u = 0; u < 2; ++u) {
        const Quad a = reinterpret_cast<const LooseQuad*>(x + p)[u], b = reinterpret_cast<const LooseQuad*>(y + p)[u];
        straight[u] += a * b;
        crossed[u] += a * __builtin_shufflevector(b, b, 1, 0, 3, 2);
      }
    }
    const Quad s = straight[0] + straight[1], c = crossed[0] + crossed[1];
    sum += Complex((s[0] + s[2]) + (s[1] + s[3]), (c[0] + c[2]) - (c[1] + c[3]));
    for (; p < n; ++p) sum += times(conjugate(x[p]), y[p]);
  }
};

}  // namespace

template <class Use>
void Coordinates::pairWith(const Coordinates& u, Use&& use) {
  require(u.rank_ <= rank_ && u.blocks_ <= blocks_ && u.tailSize_ == tailSize_, "coordinates that fit");
  use(tail(), u.tail(), tailSize_);
  for (int i = 0; i < u.blocks_; ++i) use(head().column(i).data(), u.head().column(i).data(), u.rank_);
}

void Coordinates::add(Complex c, const Coordinates& u) {
  if (c == 0.0) return;
  pairWith(u, [c](Complex* own, const Complex* theirs, size_t count) {
    vectors::vectorized<AddMultiple, kAvx2>(count, c, theirs, own);
  });
}

std::vector<Complex> Coordinates::orthonormalize(const std::vector<Coordinates>& U) {
  require(entries_.size() <= std::numeric_limits<int>::max() / 2, "coordinates of a 32-bit length");
  const int size = static_cast<int>(entries_.size());
  std::vector<Complex> h(U.size() + 1);
  double length = vectors::norm(size, entries_.data());
  if (!std::isfinite(length)) throw Error("ERR_NOT_FINITE", "A Krylov vector overflowed: scale the matrices");

  const double noise = 8 * std::numeric_limits<double>::epsilon() * length;
  for (int pass = 0; pass < 4 && length > noise; ++pass) {
    for (size_t j = 0; j < U.size(); ++j) {
      Complex c = 0;
      pairWith(U[j], [&c](const Complex* own, const Complex* theirs, size_t count) {
        vectors::vectorized<AddInnerProduct, kAvx2>(count, theirs, own, c);
      });
      add(-c, U[j]);
      h[j] += c;
    }
    const double before = std::exchange(length, vectors::norm(size, entries_.data()));
    // One pass is never enough, for the reason given in CompactBasis::absorb.
    if (pass > 0 && length > noise && length >= std::sqrt(0.5) * before) {
      vectors::divide(size, entries_.data(), length, entries_.data());
      h.back() = length;
      break;
    }
  }
  return h;
}

}  // namespace eigenpack::cork
