#include "lapack/call.h"

#include <cstdint>
#include <exception>
#include <memory>
#include <utility>
#include <vector>

#include "core/error.h"
#include "lapack/corrections.h"
#include "lapack/routines.h"

namespace eigenpack::lapack {
namespace {

// A Fortran COMPLEX function's result.
template <class Real>
struct Pair {
  Real re, im;
};

// Every Fortran argument is one machine word, and in the C calling conventions a callee ignores words beyond its own.
// So any signature that is wide enough serves, and a narrow one is quicker.
template <class Result, size_t... K>
Result invokeWith(void (*routine)(), const Addresses& words, std::index_sequence<K...>) {
  return reinterpret_cast<Result (*)(decltype(+words[K])...)>(routine)(words[K]...);
}

template <class Result>
Result invoke(const Frame& frame, void (*routine)(), const Addresses& words) {
  const int count = frame.count + frame.letters;
  if (count <= 6) return invokeWith<Result>(routine, words, std::make_index_sequence<6>());
  if (count <= 16) return invokeWith<Result>(routine, words, std::make_index_sequence<16>());
  return invokeWith<Result>(routine, words, std::make_index_sequence<kMaxArguments>());
}

// Fortran gives a callback no context, so the call in progress is found through the thread. Calls nest.
class Selection {
 public:
  explicit Selection(const Selector* selector) : selector_(selector), outer_(std::exchange(current_, this)) {}
  ~Selection() { current_ = outer_; }
  Selection(const Selection&) = delete;
  Selection& operator=(const Selection&) = delete;

  template <class... Pointers>
  static int trampoline(Pointers... scalars) noexcept {
    return current_->ask({scalars...});
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  bool ask(std::initializer_list<const void*> scalars) noexcept {
    if (failure_) return false;
    std::array<double, 6> parts;
    size_t count = 0;
    for (const void* scalar : scalars) {
      for (size_t k = 0; k < selector_->width; ++k) {
        parts[count++] =
            selector_->single ? static_cast<const float*>(scalar)[k] : static_cast<const double*>(scalar)[k];
      }
    }
    try {
      return selector_->decide({parts.data(), count});
    } catch (...) {
      failure_ = std::current_exception();
      return false;
    }
  }

  static inline thread_local Selection* current_ = nullptr;
  const Selector* selector_;
  Selection* outer_;
  std::exception_ptr failure_;
};

void* trampolineFor(const Selector& selector) {
  using Scalar = const void*;
  require(selector.arity >= 1 && selector.arity <= 3 && selector.width <= 2, "a selector of one to three scalars");
  if (selector.arity == 1) return reinterpret_cast<void*>(&Selection::trampoline<Scalar>);
  if (selector.arity == 2) return reinterpret_cast<void*>(&Selection::trampoline<Scalar, Scalar>);
  return reinterpret_cast<void*>(&Selection::trampoline<Scalar, Scalar, Scalar>);
}

void run(Frame& frame, void (*routine)(), const Addresses& words) {
  const auto keep = [&frame](auto value) { frame.result[0] = value.re, frame.result[1] = value.im; };
  switch (frame.returns) {
    case Returns::Nothing:
      return invoke<void>(frame, routine, words);
    case Returns::Single:
      return keep(Pair<float>{invoke<float>(frame, routine, words), 0});
    case Returns::Double:
      return keep(Pair<double>{invoke<double>(frame, routine, words), 0});
    case Returns::Integer:
      return keep(Pair<int>{invoke<int>(frame, routine, words), 0});
    case Returns::SingleComplex:
      return keep(invoke<Pair<float>>(frame, routine, words));
    case Returns::DoubleComplex:
      return keep(invoke<Pair<double>>(frame, routine, words));
  }
}

// By the routine's number. Never destroyed, since a call may still be running at exit.
const std::vector<Correction>& corrections() {
  static const std::vector<Correction>& all = *[] {
    auto list = std::make_unique<std::vector<Correction>>();
    for (const Routine& routine : routines()) list->push_back(correctionFor(routine.name));
    return list.release();
  }();
  return all;
}

}  // namespace

int findRoutine(std::string name) {
  const auto all = routines();
  for (size_t k = 0; k < all.size(); ++k) {
    if (name == all[k].name) return all[k].address ? static_cast<int>(k) : -1;
  }
  throw Error("ERR_ADDON", "the native addon has no routine " + name + "; rebuild it with `npm run build`");
}

Rejection callFortran(Frame& frame, Addresses& words, const Selector* selector) {
  const size_t number = frame.routine, count = frame.count, letters = frame.letters;
  const auto all = routines();
  require(number < all.size() && all[number].address, "a routine that the library has");
  require(count <= kMaxArguments && letters <= kMaxArguments - count, "the arguments fit in a call");
  for (size_t k = 0; k < count; ++k) {
    if (!words[k]) words[k] = &frame.slots[k];
  }
  for (size_t k = 0; k < letters; ++k) words[count + k] = reinterpret_cast<void*>(uintptr_t{1});
  if (selector) words.at(selector->position) = trampolineFor(*selector);
  Rejection rejection;
  runRoutine(frame.threaded, [&] {
    Selection selection(selector);
    const auto runWith = [&](const Addresses& list) { run(frame, all[number].address, list); };
    const Correction correct = corrections()[number];
    correct ? correct(words, runWith) : runWith(words);
    rejection = takeRejection();
    selection.rethrow();
  });
  return rejection;
}

}  // namespace eigenpack::lapack
