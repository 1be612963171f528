// How blocking native work learns that its worker is being ended.
#pragma once

#include <node_api.h>

namespace eigenpack::binding {

// For a StopCondition, with a napi_env. Node-API refuses whatever could run JavaScript once a worker is told to end.
inline bool isTerminating(void* environment) {
  const auto env = static_cast<napi_env>(environment);
  napi_value nothing;
  bool same;
  return napi_get_undefined(env, &nothing) != napi_ok || napi_strict_equals(env, nothing, nothing, &same) != napi_ok;
}

}  // namespace eigenpack::binding
