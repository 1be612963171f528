// The kernels behind eigenpack/lapack, eigenpack/blas and their C forms. src/lapack/invoke.ts and direct.ts declare
// them.
#include <algorithm>

#include "binding/kernel.h"
#include "binding/termination.h"
#include "core/job.h"
#include "lapack/call.h"
#include "lapack/direct.h"
#include "lapack/library.h"

namespace eigenpack::binding {
namespace {

// A typed array of any kind, or null for undefined.
struct Address {
  void* data = nullptr;
};

// Undefined, unless the routine refused an argument.
struct Outcome {
  lapack::Rejection rejection;
};

// A SELECT argument. On the spot it calls back. On the pool it cannot, so it gives answers that were prepared for it,
// and records the questions after their count.
struct Select {
  int position, arity, width;
  bool single;
  std::optional<Napi::Function> decide;
  std::optional<std::span<const int>> answers;
  std::optional<std::span<double>> questions;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("position", position);
    visit("arity", arity);
    visit("width", width);
    visit("single", single);
    visit("decide", decide);
    visit("answers", answers);
    visit("questions", questions);
  }

  bool operator()(std::span<const double> parts) const {
    if (decide) {
      bool chosen = false;
      onCallingThread([&] {
        const Napi::HandleScope scope(decide->Env());
        std::vector<napi_value> numbers;
        for (const double part : parts) numbers.push_back(Napi::Number::New(decide->Env(), part));
        chosen = decide->Call(numbers).ToBoolean().Value();
      });
      return chosen;
    }
    require(answers && questions && questions->size() > answers->size() * parts.size(), "room for each question");
    const auto asked = static_cast<size_t>(questions->front()++);
    require(asked < answers->size(), "an answer for each question");
    std::copy(parts.begin(), parts.end(), questions->begin() + 1 + asked * parts.size());
    return (*answers)[asked];
  }
};

// The memory of direct calls: a plan, and then the block. It crosses as a function that takes the call's arrays.
struct DirectMemory {
  std::span<uint8_t> bytes;
};

}  // namespace

template <>
struct Convert<Address> {
  static Address read(Napi::Value value, Pins* pins) {
    if (value.IsUndefined()) return {};
    return {readTypedArray(value, value.As<Napi::TypedArray>().TypedArrayType(), pins).data};
  }
};

template <>
struct Convert<Outcome> {
  static Napi::Value write(Napi::Env env, const Outcome& outcome) {
    if (!outcome.rejection.position) return env.Undefined();
    Napi::Object rejection = Napi::Object::New(env);
    rejection.Set("routine", outcome.rejection.routine);
    rejection.Set("position", outcome.rejection.position);
    return rejection;
  }
};

namespace {

Outcome call(std::span<uint8_t> frame, std::vector<Address> arrays, std::optional<Select> select) {
  require(arrays.size() <= lapack::kMaxArguments && frame.size() >= sizeof(lapack::Frame), "a slot for each argument");
  lapack::Addresses addresses{};
  for (size_t k = 0; k < arrays.size(); ++k) addresses[k] = arrays[k].data;
  std::optional<lapack::Selector> selector;
  if (select) {
    const auto size = [](int value) { return static_cast<size_t>(value); };
    selector = {size(select->position), size(select->arity), size(select->width), select->single, *select};
  }
  return {
      lapack::callFortran(*reinterpret_cast<lapack::Frame*>(frame.data()), addresses, selector ? &*selector : nullptr)};
}

// Asks Node-API only for what the plan needs, since each question costs as much as a small product. The dearest is
// the array's type, which src/lapack/direct.ts has checked.
lapack::Given inspect(napi_env env, napi_value value, const lapack::ArrayPlan& plan) {
  const bool needsBuffer = plan.is(plan.Trusted) || (plan.spare > 0 && !plan.is(plan.Workspace));
  size_t length, offset, total;
  void* data;
  napi_value buffer;
  if (plan.is(plan.Absent) || plan.run == 0 ||
      napi_get_typedarray_info(env, value, nullptr, &length, &data, needsBuffer ? &buffer : nullptr, &offset) !=
          napi_ok) {
    return {nullptr, 0, 0, false};
  }
  const size_t bytes = length * (plan.type == lapack::NumberType::Double ? 8 : 4);
  const bool known = needsBuffer && napi_get_arraybuffer_info(env, buffer, nullptr, &total) == napi_ok;
  const size_t after = known && total > offset + bytes ? total - offset - bytes : 0;
  return {static_cast<std::byte*>(data), bytes, after, !known};
}

constexpr size_t kPlanBytes = 2048;
static_assert(sizeof(lapack::Plan) <= kPlanBytes && sizeof(lapack::Frame) == 680 && sizeof(lapack::ArrayPlan) == 48,
              "the layout that src/lapack/frame.ts writes");

// Returns false if it declines, or else an Outcome. It goes round the kernels' general road, which allocates.
napi_value enterDirectly(napi_env env, napi_callback_info info) {
  size_t count = lapack::kMaxArrays;
  napi_value values[lapack::kMaxArrays];
  void* data;
  napi_get_cb_info(env, info, &count, values, nullptr, &data);
  const auto memory = std::as_writable_bytes(static_cast<DirectMemory*>(data)->bytes);
  auto& plan = *reinterpret_cast<lapack::Plan*>(memory.data());
  try {
    require(count <= lapack::kMaxArrays, "the arrays fit in a plan");
    lapack::Given given[lapack::kMaxArrays];
    for (size_t k = 0; k < count; ++k) given[k] = inspect(env, values[k], plan.arrays[k]);
    const JobScope scope;
    const StopCondition stop(isTerminating, env);
    const auto rejection = lapack::callDirectly(plan, {given, count}, memory.subspan(kPlanBytes));
    if (!rejection) return Napi::Boolean::New(env, false);
    return rejection->position ? napi_value{Convert<Outcome>::write(env, {*rejection})} : nullptr;
  } catch (...) {
    lapack::takeRejection();
    try {
      napi_throw(env, currentError(env));
    } catch (const Napi::Error&) {
      // The worker is being terminated, and no one is left to tell.
    }
    return nullptr;
  }
}

// The caller keeps the memory alive, and to itself, for as long as it uses the function.
DirectMemory directEntry(std::span<uint8_t> bytes) {
  require(bytes.size() > kPlanBytes, "room for a plan");
  return {bytes};
}

}  // namespace

template <>
struct Convert<DirectMemory> {
  static Napi::Value write(Napi::Env env, DirectMemory& memory) {
    auto owned = std::make_unique<DirectMemory>(memory);
    const auto forget = [](napi_env, void* data, void*) {
      std::default_delete<DirectMemory>()(static_cast<DirectMemory*>(data));
    };
    napi_value function;
    if (napi_create_function(env, "direct", NAPI_AUTO_LENGTH, enterDirectly, owned.get(), &function) != napi_ok ||
        napi_add_finalizer(env, function, owned.get(), forget, nullptr, nullptr) != napi_ok) {
      throw Napi::Error::New(env);
    }
    static_cast<void>(owned.release());
    return {env, function};
  }
};

namespace {

const Kernels kernels{
    kernel<&lapack::findRoutine>("lapack.find"),
    kernel<&call>("lapack.call"),
    kernel<&directEntry>("lapack.directEntry"),
};

}  // namespace
}  // namespace eigenpack::binding
