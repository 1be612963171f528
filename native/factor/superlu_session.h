// Keeps SuperLU fit for a server. Left alone, it prints and exits when memory runs out, cannot be interrupted, and
// runs on past a zero pivot with indices that may be out of bounds. The addon replaces the few functions through which
// it does those things, and they leave the library by a jump.
//
// A library that binds its own calls (on macOS, or under -Bsymbolic) ignores the replacements. It still factors
// correctly, but outside the budget, and it ends the process if memory runs out.
#pragma once

#include <csetjmp>
#include <functional>
#include <unordered_map>

#include "factor/solver.h"

namespace eigenpack::factor {

// Owns whatever SuperLU allocates during `run`.
class SuperLuSession {
 public:
  explicit SuperLuSession(Budget budget) : budget_(budget) {}
  ~SuperLuSession();
  SuperLuSession(const SuperLuSession&) = delete;
  SuperLuSession& operator=(const SuperLuSession&) = delete;

  // Makes `calls`, which must hold nothing that has a destructor. Returns false at a zero pivot, and throws when the
  // job is aborted or memory runs out.
  bool run(const std::function<void()>& calls);

  size_t bytes() const { return static_cast<size_t>(held_); }

  // For the replaced functions.
  enum class Exit { kZeroPivot = 1, kCancelled, kOverBudget, kOutOfMemory, kAborted };
  [[noreturn]] void leave(Exit exit);
  void* allocate(size_t bytes);
  void release(void* block);

 private:
  Budget budget_;
  std::unordered_map<void*, size_t> blocks_;
  double held_ = 0;
  Exit exit_ = Exit::kAborted;
  std::jmp_buf start_;
};

}  // namespace eigenpack::factor
