#include "core/pages.h"

#include <algorithm>
#include <cstdint>

#include "core/job.h"
#include "core/team.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace eigenpack {

void mapPages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef __linux__
  // MADV_POPULATE_WRITE, which older headers lack. A kernel before 5.14 refuses it, as does one with larger pages if
  // the start is not that of one, and the pages then come one by one.
  constexpr int kPopulate = 23;
  constexpr uintptr_t kPage = 4096, kLeast = 4 * kPage;
  const uintptr_t address = reinterpret_cast<uintptr_t>(data), start = address & ~(kPage - 1);
  if (bytes >= kLeast) madvise(reinterpret_cast<void*>(start), address + bytes - start, kPopulate);
#endif
}

void mapPagesOnTeam(void* data, size_t bytes) {
  constexpr size_t kPart = 1 << 19;
  parallelFor(static_cast<int>((bytes + kPart - 1) / kPart), [&](size_t part) {
    if (part > 0) checkpoint();
    mapPages(static_cast<char*>(data) + part * kPart, std::min(kPart, bytes - part * kPart));
  });
}

}  // namespace eigenpack
