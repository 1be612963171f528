#include "lapack/library.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "lapack/blas_buffers.h"
#include "platform/libraries.h"
#include "platform/processor.h"
#include "platform/system.h"

extern "C" void ilaver_(int* major, int* minor, int* patch);

namespace eigenpack::lapack {
namespace {

template <class Function>
Function* find(const char* name) {
  return reinterpret_cast<Function*>(platform::findSymbol(name));
}

// Old OpenBLAS gives processors that it does not know its slowest kernels (Prescott), or ones that are reported to
// compute wrong results in those releases (Cooperlake). Both get the AVX2 kernels, unless the user has made a choice.
void correctKernelChoice() {
#ifdef __x86_64__
  const LibraryInfo info = libraryInfo();
  const auto forget = find<void()>("gotoblas_dynamic_quit"), choose = find<void()>("gotoblas_dynamic_init");
  int patch = 0;
  const bool old = std::sscanf(info.blas.c_str(), "OpenBLAS 0.3.%d", &patch) == 1 && patch <= 21;
  const bool doubtful = info.kernel == "Prescott" || (old && info.kernel == "Cooperlake");
  if (!doubtful || !platform::hasAvx2() || !forget || !choose || std::getenv("OPENBLAS_CORETYPE")) return;
  platform::setEnvironment("OPENBLAS_CORETYPE", "Haswell");
  forget();
  choose();
  platform::setEnvironment("OPENBLAS_CORETYPE", nullptr);
#endif
}

bool canStartThread() {
  try {
    std::thread([] {}).join();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

// OpenBLAS would wait for ever for a thread that did not start or has no buffer, so it gets only those that can be had.
void setThreads(int threads) {
  static const auto set = find<void(int)>("openblas_set_num_threads");
  static int started = 1;
  if (!set) return;
  while (started < threads && reserveThreadBuffer() && canStartThread()) set(++started);
  set(std::min(threads, started));
}

}  // namespace

void initialize() {
  correctKernelChoice();
  setThreads(1);
  ThreadedBlas::connect(setThreads);
}

LibraryInfo libraryInfo() {
  int major = 0, minor = 0, patch = 0;
  ilaver_(&major, &minor, &patch);
  const auto config = find<const char*()>("openblas_get_config");
  const auto core = find<const char*()>("openblas_get_corename");
  return {std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch),
          config ? config() : "generic BLAS", core ? core() : "generic"};
}

}  // namespace eigenpack::lapack
