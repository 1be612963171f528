// The addon's exports. src/runtime/addon.ts has their types.
#include <mutex>

#include "binding/dispatcher.h"
#include "binding/kernel.h"
#include "binding/termination.h"
#include "core/job.h"
#include "core/stack.h"
#include "lapack/library.h"

namespace eigenpack::binding {
namespace {

using Info = Napi::CallbackInfo;

// Kernel k has the ids 2k, and 2k + 1 for its complex form.
Napi::Value kernelId(const Info& info) {
  const std::string name = info[0].As<Napi::String>();
  const auto& all = registeredKernels();
  for (size_t k = 0; k < all.size(); ++k) {
    if (name == all[k].name) return Napi::Number::New(info.Env(), 2.0 * k);
  }
  throw Error("ERR_ADDON", "the native addon has no kernel '" + name + "'; rebuild it with `npm run build`");
}

Parser parserOf(Napi::Value value) {
  const auto id = static_cast<size_t>(readInt(value));
  const Kernel& kernel = registeredKernels().at(id / 2);
  const Parser parser = id % 2 ? kernel.complex : kernel.real;
  require(parser != nullptr, "the kernel has a complex form");
  return parser;
}

Napi::Value run(const Info& info) {
  const auto job = parserOf(info[0])(info, 1, nullptr);
  const StopCondition stop(isTerminating, static_cast<napi_env>(info.Env()));
  withStack(kKernelStack, [&] { job->compute(nullptr); });
  return job->result(info.Env());
}

Napi::Value connect(const Info& info) {
  Instance::of(info.Env()).dispatcher();
  return info.Env().Undefined();
}

Napi::Value submit(const Info& info) {
  Pins pins;
  const auto bytes = static_cast<size_t>(info[1].As<Napi::Number>().Int64Value());
  auto job = parserOf(info[2])(info, 3, &pins);
  Dispatcher& dispatcher = Instance::of(info.Env()).dispatcher();
  const int64_t ticket = dispatcher.submit(std::move(job), bytes, std::move(pins), info[0].As<Napi::Function>());
  return Napi::Number::New(info.Env(), static_cast<double>(ticket));
}

Napi::Value cancel(const Info& info) {
  Dispatcher& dispatcher = Instance::of(info.Env()).dispatcher();
  return Napi::Number::New(info.Env(), dispatcher.cancel(info[0].As<Napi::Number>().Int64Value()));
}

Napi::Value release(const Info& info) {
  Instance::of(info.Env()).release(info[0].As<Napi::Number>().Int64Value());
  return info.Env().Undefined();
}

Napi::Value bytesOf(const Info& info) {
  const auto resource = Instance::of(info.Env()).find(info[0].As<Napi::Number>().Int64Value());
  return Napi::Number::New(info.Env(), resource ? static_cast<double>(resource->bytes()) : 0);
}

// No C++ exception may unwind into V8.
template <Napi::Value (*Function)(const Info&)>
Napi::Value guarded(const Info& info) {
  try {
    return Function(info);
  } catch (const Napi::Error&) {
    throw;
  } catch (...) {
    throw Napi::Error(info.Env(), currentError(info.Env()));
  }
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  static std::once_flag once;
  std::call_once(once, lapack::initialize);
  env.SetInstanceData(std::make_unique<Instance>(env).release());
  exports.Set("kernelId", Napi::Function::New<guarded<kernelId>>(env));
  exports.Set("run", Napi::Function::New<guarded<run>>(env));
  exports.Set("connect", Napi::Function::New<guarded<connect>>(env));
  exports.Set("submit", Napi::Function::New<guarded<submit>>(env));
  exports.Set("cancel", Napi::Function::New<guarded<cancel>>(env));
  exports.Set("release", Napi::Function::New<guarded<release>>(env));
  exports.Set("bytesOf", Napi::Function::New<guarded<bytesOf>>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(eigenpack, initialize)

}  // namespace eigenpack::binding
