// The one kernel behind eigenpack/lapack and eigenpack/lapacke. src/lapack/call.ts declares it.
#include "binding/kernel.h"
#include "lapack/call.h"
#include "lapack/library.h"

namespace eigenpack::binding {
namespace {

// A typed array of any kind, or null for undefined.
struct Address {
  void* data = nullptr;
};

// A number, unless the routine refused an argument.
struct Outcome {
  double value;
  lapack::Rejection rejection;
};

}  // namespace

template <>
struct Convert<Address> {
  static Address read(Napi::Value value, Pins* pins) {
    require(!pins, "a job that runs on the spot");
    Address address;
    napi_get_typedarray_info(value.Env(), value, nullptr, nullptr, &address.data, nullptr, nullptr);
    return address;
  }
};

template <>
struct Convert<lapack::Selector> {
  static lapack::Selector read(Napi::Value value, Pins* pins) {
    const auto size = [value](const char* name) { return static_cast<size_t>(readInt(readField(value, name))); };
    const auto function = Convert<Napi::Function>::read(readField(value, "decide"), pins);
    const auto decide = [function](std::span<const double> parts) {
      bool chosen = false;
      onCallingThread([&] {
        const Napi::HandleScope scope(function.Env());
        std::vector<napi_value> numbers;
        for (const double part : parts) numbers.push_back(Napi::Number::New(function.Env(), part));
        chosen = function.Call(numbers).ToBoolean().Value();
      });
      return chosen;
    };
    return {size("position"), size("arity"), size("width"), decide};
  }
};

template <>
struct Convert<Outcome> {
  static Napi::Value write(Napi::Env env, Outcome& outcome) {
    if (!outcome.rejection.position) return Napi::Number::New(env, outcome.value);
    Napi::Object rejection = Napi::Object::New(env);
    rejection.Set("routine", outcome.rejection.routine);
    rejection.Set("position", outcome.rejection.position);
    return rejection;
  }
};

namespace {

// Argument k is arrays[k] or, where that is undefined, slot k of the frame.
Outcome call(std::string name, std::span<uint8_t> frame, std::vector<Address> arrays, int letters, bool single,
             bool returnsReal, bool threaded, std::optional<lapack::Selector> selector) {
  require(arrays.size() <= lapack::kMaxArguments && frame.size() >= arrays.size() * lapack::kSlotBytes,
          "a slot for each argument");
  lapack::FortranCall call{.name = std::move(name),
                           .count = arrays.size(),
                           .letters = static_cast<size_t>(letters),
                           .single = single,
                           .returnsReal = returnsReal,
                           .selector = selector ? &*selector : nullptr};
  for (size_t k = 0; k < arrays.size(); ++k) {
    call.arguments[k] = arrays[k].data ? arrays[k].data : &frame[k * lapack::kSlotBytes];
  }
  Outcome outcome;
  lapack::runRoutine(threaded, [&] { outcome = {lapack::callFortran(std::move(call)), lapack::takeRejection()}; });
  return outcome;
}

const Kernels kernels{kernel<&call>("lapack.call")};

}  // namespace
}  // namespace eigenpack::binding
