#include "core/address_space.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "platform/system.h"

namespace eigenpack {
namespace {

// For V8's young generation, which grows to two halves of 16 MiB, and for its compiler.
constexpr double kReserve = 40 << 20;

// The arenas of 64 threads.
constexpr double kAmple = 64.0 * (64 << 20);

// Small calls must get their turn, however little is left.
constexpr double kLeastShare = 4 << 20;

std::atomic<double> share{0};

double spare() { return platform::addressSpaceLeft() - kReserve; }

}  // namespace

double divideAddressSpace() {
  const double left = spare();
  if (std::isinf(left)) return left;
  if (left < kAmple) platform::shareOneHeap();
  // One thread has to work. The other half is for more of them, for garbage, and for the caller's own data.
  return share = std::max(kLeastShare, std::floor((left - kStackBytes - kBlasBufferBytes) / 2));
}

bool hasAddressSpace(size_t bytes) { return spare() >= static_cast<double>(bytes); }

bool hasAddressSpaceForExtra(size_t bytes) { return spare() >= static_cast<double>(bytes) + share; }

}  // namespace eigenpack
