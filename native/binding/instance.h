// The addon's state in one JavaScript environment: the main thread or a worker.
#pragma once

#include <napi.h>

#include <memory>
#include <unordered_map>

#include "core/resource.h"

namespace eigenpack::binding {

class Dispatcher;

class Instance {
 public:
  explicit Instance(Napi::Env env);
  ~Instance();
  static Instance& of(Napi::Env env) { return *env.GetInstanceData<Instance>(); }

  // Resources are named by number, so that a stale or forged handle is an error and never a pointer.
  int64_t hold(std::shared_ptr<Resource> resource);
  std::shared_ptr<Resource> find(int64_t id) const;
  // Running jobs and other resources keep their own references, so this is safe at any time.
  void release(int64_t id);

  Dispatcher& dispatcher();

 private:
  struct Held {
    std::shared_ptr<Resource> resource;
    int64_t bytes;
  };

  Napi::Env env_;
  std::unordered_map<int64_t, Held> resources_;
  int64_t lastId_ = 0;
  std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace eigenpack::binding
