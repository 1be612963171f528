// A limit on the address space (ulimit -v). Node aborts when it cannot allocate, so the addon must not take the last of
// it.
#pragma once

#include <cstddef>

namespace eigenpack {

// The buffer that OpenBLAS maps for each thread inside it: at most 128 MiB on x86-64 and arm64, and a page or two.
constexpr size_t kBlasBufferBytes = 129 << 20;

// The stack of each of the addon's threads.
constexpr size_t kStackBytes = 32 << 20;

// Called once, on loading. Returns the share that is set aside for the arrays of calls, which is infinite without a
// limit. Under a tight limit it also keeps glibc's malloc from reserving 64 MiB for each new thread that allocates.
double divideAddressSpace();

// Whether a mapping would leave Node its reserve.
bool hasAddressSpace(size_t bytes);

// The same for one that only adds speed, which must also leave the share of the calls.
bool hasAddressSpaceForExtra(size_t bytes);

}  // namespace eigenpack
