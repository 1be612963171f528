#include "core/address_space.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace eigenpack {
namespace {

// For V8's young generation, which grows to two halves of 16 MiB, and for its compiler.
constexpr double kReserve = 40 << 20;

// The arenas of 64 threads.
constexpr double kAmple = 64.0 * (64 << 20);

// Small calls must get their turn, however little is left.
constexpr double kLeastShare = 4 << 20;

std::atomic<double> share{0};

// A trial mapping would tell as much, but another thread's allocation could fail while it stood.
double mappedBytes() {
  char text[32] = {};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  const bool known = read(file, text, sizeof text - 1) > 0;
  close(file);
  return known ? static_cast<double>(std::atoll(text) * sysconf(_SC_PAGESIZE)) : 0;
}

double spare() {
  rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return static_cast<double>(limit.rlim_cur) - mappedBytes() - kReserve;
}

}  // namespace

double divideAddressSpace() {
  const double left = spare();
  if (std::isinf(left)) return left;
#ifdef __GLIBC__
  if (left < kAmple && !std::getenv("MALLOC_ARENA_MAX")) mallopt(M_ARENA_MAX, 1);
#endif
  // One thread has to work. The other half is for more of them, for garbage, and for the caller's own data.
  return share = std::max(kLeastShare, std::floor((left - kStackBytes - kBlasBufferBytes) / 2));
}

bool hasAddressSpace(size_t bytes) { return spare() >= static_cast<double>(bytes); }

bool hasAddressSpaceForExtra(size_t bytes) { return spare() >= static_cast<double>(bytes) + share; }

}  // namespace eigenpack
