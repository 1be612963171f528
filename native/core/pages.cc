#include "core/pages.h"

#include <algorithm>

#include "core/job.h"
#include "core/team.h"
#include "platform/system.h"

namespace eigenpack {

void mapPages(void* data, size_t bytes) { platform::mapPages(data, bytes); }

void mapPagesOnTeam(void* data, size_t bytes) {
  constexpr size_t kPart = 1 << 19;
  parallelFor(static_cast<int>((bytes + kPart - 1) / kPart), [&](size_t part) {
    if (part > 0) checkpoint();
    mapPages(static_cast<char*>(data) + part * kPart, std::min(kPart, bytes - part * kPart));
  });
}

}  // namespace eigenpack
