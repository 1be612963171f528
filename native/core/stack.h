// Frees native code from its caller's stack, which in a Worker may be small, and anywhere may be nearly used up.
#pragma once

#include <cstddef>
#include <functional>

namespace eigenpack {

// Enough for any kernel while BLAS is on one thread. The largest frame is that of LAPACK's band LU, 133 kB.
inline constexpr size_t kKernelStack = 384 << 10;

namespace detail {
bool hasStack(size_t bytes);
void runOnDeputy(const std::function<void()>& work);
}  // namespace detail

// Runs `work` here if `bytes` of stack are left, and otherwise on one of the addon's threads while this one waits.
// What it throws is thrown here. It must not count on this thread's thread_local variables.
template <class Work>
void withStack(size_t bytes, const Work& work) {
  if (detail::hasStack(bytes)) return work();
  detail::runOnDeputy(std::cref(work));
}

// From inside such work, runs `call` on the thread that asked for it, as a call into JavaScript must be.
void onCallingThread(const std::function<void()>& call);

}  // namespace eigenpack
