// The process's heap.
#pragma once

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace eigenpack {

// glibc keeps freed blocks of up to 32 MB in an arena for each thread, where a burst of solves leaves hundreds of MB.
inline void trimHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace eigenpack
