// The BLAS and LAPACK library as a whole: what it is, its threads, and its error handler.
#pragma once

#include <string>

#include "core/job.h"
#include "core/stack.h"

namespace eigenpack::lapack {

struct LibraryInfo {
  std::string lapack;
  std::string blas;
  std::string kernel;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("lapack", lapack);
    visit("blas", blas);
    visit("kernel", kernel);
  }
};

// Call once, before any routine.
void initialize();

LibraryInfo libraryInfo();

// OpenBLAS's threaded LU recurses up to ten deep, with frames of 541 kB.
inline constexpr size_t kThreadedStack = 6656 << 10;

// Runs a raw routine, on the library's own threads if `threaded`, whatever stack the caller has left. As with
// withStack, `work` may run on another thread, so it takes its own rejection.
template <class Work>
void runRoutine(bool threaded, const Work& work) {
  const ThreadedBlas threads(threaded);
  withStack(threaded ? kThreadedStack : kKernelStack, work);
}

// The first argument that a routine refused on this thread.
struct Rejection {
  std::string routine;
  int position = 0;  // 1-based; 0 when nothing was refused
};

// Returns the pending rejection and clears it. The binding fails any job that leaves one pending, since the library
// runs on with garbage after a refusal.
Rejection takeRejection();

}  // namespace eigenpack::lapack
