#include "lapack/blas_buffers.h"

#include <condition_variable>
#include <mutex>
#include <new>
#include <vector>

#include "core/address_space.h"
#include "lapack/overrides.h"

namespace eigenpack::lapack {
namespace {

// The argument by which the library's threads ask. They keep their buffers.
constexpr int kForThread = 2;

void* libraryAllocate(int purpose) {
  static const auto call = replaced<void*(int)>("blas_memory_alloc");
  return call(purpose);
}

void libraryFree(void* buffer) {
  static const auto call = replaced<void(void*)>("blas_memory_free");
  call(buffer);
}

// The system may refuse it for other reasons than the address space, such as strict overcommit.
bool hasRoomForBuffer(bool first) {
  if (!(first ? hasAddressSpace : hasAddressSpaceForExtra)(kBlasBufferBytes)) return false;
  void* volatile trial = std::malloc(kBlasBufferBytes);
  const bool found = trial != nullptr;
  std::free(trial);
  return found;
}

// The library never unmaps a buffer, and maps one only when all that it has are in use.
struct Buffers {
  std::mutex mutex;
  std::condition_variable returned;
  int mapped = 0;
  int lent = 0;      // to calls
  int kept = 0;      // by threads
  int reserved = 0;  // for threads that have yet to ask

  int spare() const { return mapped - lent - kept - reserved; }

  bool mapAnother() {
    std::vector<void*> unused(spare() + reserved);
    // Calls can take turns with one buffer, so another must not take the room of their arrays.
    if (!hasRoomForBuffer(mapped == 0)) return false;
    for (void*& buffer : unused) buffer = libraryAllocate(0);
    libraryFree(libraryAllocate(0));
    for (void* buffer : unused) libraryFree(buffer);
    ++mapped;
    return true;
  }
};

// Made on first use, which may be while the library is being loaded, and never destroyed.
Buffers& buffers() {
  static Buffers& all = *std::make_unique<Buffers>().release();
  return all;
}

}  // namespace

bool reserveThreadBuffer() {
  Buffers& all = buffers();
  std::lock_guard lock(all.mutex);
  while (all.spare() < 1 || all.spare() + all.lent < 2) {
    if (!all.mapAnother()) return false;
  }
  ++all.reserved;
  return true;
}

}  // namespace eigenpack::lapack

using namespace eigenpack::lapack;

#pragma GCC visibility push(default)
extern "C" {

void* blas_memory_alloc(int purpose) {
  Buffers& all = buffers();
  std::unique_lock lock(all.mutex);
  if (purpose == kForThread) {
    if (all.reserved > 0) {
      --all.reserved;
    } else if (all.spare() < 1) {
      ++all.mapped;
    }
    ++all.kept;
  } else {
    while (all.spare() < 1 && !all.mapAnother()) {
      if (all.lent == 0) throw std::bad_alloc();
      all.returned.wait(lock);
    }
    ++all.lent;
  }
  return libraryAllocate(purpose);
}

void blas_memory_free(void* buffer) {
  Buffers& all = buffers();
  std::lock_guard lock(all.mutex);
  libraryFree(buffer);
  --(all.lent > 0 ? all.lent : all.kept);
  all.returned.notify_one();
}

// The library would start a thread for each core as it loads, each with a buffer. setThreads starts them when needed.
int openblas_num_threads_env() { return 1; }
}
#pragma GCC visibility pop
