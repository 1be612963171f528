#include "core/thread.h"

#include <memory>
#include <tuple>

#include "core/address_space.h"
#include "platform/system.h"

namespace eigenpack {

bool hasRoomForExtraThread() { return hasAddressSpaceForExtra(kStackBytes + kBlasBufferBytes); }

bool startThread(const char* name, std::function<void()> body) {
  using Body = std::function<void()>;
  if (!hasAddressSpace(kStackBytes)) return false;
  auto owned = std::make_unique<Body>(std::move(body));
  const auto enter = [](void* argument) { (*std::unique_ptr<Body>(static_cast<Body*>(argument)))(); };
  if (!platform::startThread(name, kStackBytes, enter, owned.get())) return false;
  std::ignore = owned.release();
  return true;
}

}  // namespace eigenpack
