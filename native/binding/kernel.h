// A kernel is a plain C++ function that TypeScript can run on the spot or on the pool. Its signature says how the
// arguments are read and the result is written (see convert.h):
//
//   const Kernels kernels{
//       kernel<&roots>("roots"),                              // kernel('roots') in TypeScript
//       kernel<&eig<double>, &eig<Complex>>("dense.eig"),     // typedKernel('dense.eig')
//   };
//
// A method of a Resource is a kernel too, whose first argument is the handle.
#pragma once

#include <atomic>
#include <exception>
#include <initializer_list>
#include <tuple>
#include <utility>
#include <variant>

#include "binding/convert.h"

namespace eigenpack::binding {

// One call, in three steps: the constructor parses, `compute` may run on any thread, and `result` marshals.
class Job {
 public:
  virtual ~Job() = default;
  void compute(const std::atomic<bool>* cancelled) noexcept;
  // Throws what the computation threw.
  Napi::Value result(Napi::Env env);

 private:
  virtual void call() = 0;
  virtual Napi::Value marshal(Napi::Env env) = 0;
  std::exception_ptr failure_;
};

// Makes a job from the arguments that start at `first`.
using Parser = std::unique_ptr<Job> (*)(const Napi::CallbackInfo& info, size_t first, Pins* pins);

struct Kernel {
  const char* name;
  Parser real;
  Parser complex;  // null unless the kernel has one form a dtype
};

// Registers kernels when the addon is loaded.
struct Kernels {
  Kernels(std::initializer_list<Kernel> kernels);
};

std::vector<Kernel>& registeredKernels();

// The exception being handled, as a JavaScript error whose `nativeCode` says which coded error to make of it.
Napi::Value currentError(Napi::Env env);

template <class Function, class Result, class... Parameters>
class Call final : public Job {
 public:
  using Indices = std::index_sequence_for<Parameters...>;

  template <size_t... I>
  Call(Function function, [[maybe_unused]] const Napi::CallbackInfo& info, [[maybe_unused]] size_t first,
       [[maybe_unused]] Pins* pins, std::index_sequence<I...>)
      : function_(function), arguments_{Convert<std::decay_t<Parameters>>::read(info[first + I], pins)...} {}

 private:
  void call() override {
    if constexpr (std::is_void_v<Result>) {
      std::apply(function_, std::move(arguments_));
    } else {
      result_.emplace(std::apply(function_, std::move(arguments_)));
    }
  }

  Napi::Value marshal(Napi::Env env) override {
    if constexpr (std::is_void_v<Result>) {
      return env.Undefined();
    } else {
      return Convert<Result>::write(env, *result_);
    }
  }

  Function function_;
  std::tuple<std::decay_t<Parameters>...> arguments_;
  std::optional<std::conditional_t<std::is_void_v<Result>, std::monostate, Result>> result_;
};

// The Call for each kind of function. These are only named, never called.
template <class R, class... P>
auto callOf(R (*f)(P...)) -> Call<decltype(f), R, P...>;
template <class R, class Self, class... P>
auto callOf(R (Self::*f)(P...)) -> Call<decltype(f), R, std::shared_ptr<Self>, P...>;
template <class R, class Self, class... P>
auto callOf(R (Self::*f)(P...) const) -> Call<decltype(f), R, std::shared_ptr<Self>, P...>;

template <auto Function>
std::unique_ptr<Job> parse(const Napi::CallbackInfo& info, size_t first, Pins* pins) {
  using Parsed = decltype(callOf(Function));
  return std::make_unique<Parsed>(Function, info, first, pins, typename Parsed::Indices());
}

template <auto Function>
Kernel kernel(const char* name) {
  return {name, parse<Function>, nullptr};
}

template <auto RealForm, auto ComplexForm>
Kernel kernel(const char* name) {
  return {name, parse<RealForm>, parse<ComplexForm>};
}

}  // namespace eigenpack::binding
