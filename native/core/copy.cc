#include "core/copy.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>

#include "core/buffer.h"
#include "core/error.h"
#include "core/pages.h"
#include "core/team.h"

namespace eigenpack {
namespace {

// In doubles. A part is a quarter of a huge page, and a piece is checked while it is still in the nearest cache.
constexpr size_t kPart = 1 << 16, kPiece = 1 << 11;

}  // namespace

// Adding one to the exponent carries into the sign bit only from infinity and NaN. This form has no branch to stop
// the compiler from using vector instructions.
bool isAllFinite(std::span<const double> values) {
  constexpr uint64_t kUnit = uint64_t{1} << 52, kExponent = 0x7ff * kUnit;
  uint64_t carries = 0;
  for (const double x : values) carries |= (std::bit_cast<uint64_t>(x) & kExponent) + kUnit;
  return carries >> 63 == 0;
}

bool copyFinite(std::span<const double> from, std::span<double> to) {
  require(from.size() == to.size(), "arrays of one length");
  preferHugePages(to.data(), to.size_bytes());
  std::atomic<bool> finite{true};
  parallelFor(static_cast<int>((to.size() + kPart - 1) / kPart), [&](size_t part) {
    const size_t first = part * kPart, end = std::min(first + kPart, to.size());
    mapPages(&to[first], (end - first) * sizeof(double));
    for (size_t p = first; p < end; p += kPiece) {
      const auto piece = to.subspan(p, std::min(kPiece, end - p));
      std::copy_n(&from[p], piece.size(), piece.data());
      if (!isAllFinite(piece)) finite = false;
    }
  });
  return finite;
}

}  // namespace eigenpack
