#include "cork/coordinates.h"

#include <limits>

#include "core/error.h"
#include "vectors/vectors.h"

namespace eigenpack::cork {

template <class Use>
void Coordinates::pairWith(const Coordinates& u, Use&& use) {
  require(u.rank_ <= rank_ && u.blocks_ <= blocks_ && u.tailSize_ == tailSize_, "coordinates that fit");
  use(tail(), u.tail(), tailSize_);
  for (int i = 0; i < u.blocks_; ++i) use(head().column(i).data(), u.head().column(i).data(), u.rank_);
}

void Coordinates::add(Complex c, const Coordinates& u) {
  if (c == 0.0) return;
  pairWith(u, [c](Complex* own, const Complex* theirs, size_t count) {
    for (size_t p = 0; p < count; ++p) own[p] += times(c, theirs[p]);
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
        for (size_t p = 0; p < count; ++p) c += times(conjugate(theirs[p]), own[p]);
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
