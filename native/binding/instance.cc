#include "binding/instance.h"

#include "binding/dispatcher.h"

namespace eigenpack::binding {

Instance::Instance(Napi::Env env) : env_(env) {}

Instance::~Instance() = default;

int64_t Instance::hold(std::shared_ptr<Resource> resource) {
  const auto bytes = static_cast<int64_t>(resource->bytes());
  resources_.emplace(++lastId_, Held{std::move(resource), bytes});
  Napi::MemoryManagement::AdjustExternalMemory(env_, bytes);
  return lastId_;
}

std::shared_ptr<Resource> Instance::find(int64_t id) const {
  const auto found = resources_.find(id);
  return found == resources_.end() ? nullptr : found->second.resource;
}

void Instance::release(int64_t id) {
  if (auto node = resources_.extract(id)) Napi::MemoryManagement::AdjustExternalMemory(env_, -node.mapped().bytes);
}

Dispatcher& Instance::dispatcher() {
  if (!dispatcher_) dispatcher_ = std::make_unique<Dispatcher>(env_);
  return *dispatcher_;
}

}  // namespace eigenpack::binding
