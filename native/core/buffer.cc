#include "core/buffer.h"

#include "platform/system.h"

namespace eigenpack {

void preferHugePages(void* data, size_t bytes) { platform::preferHugePages(data, static_cast<char*>(data) + bytes); }

}  // namespace eigenpack
