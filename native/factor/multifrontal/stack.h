// Working memory whose pages are used again, since first touching fresh ones can take as long as the arithmetic.
#pragma once

#include <algorithm>
#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

#include "core/buffer.h"

namespace eigenpack::factor::multifrontal {

// Gives back to the system the pages of memory whose contents are no longer needed. Freeing a block often does not.
inline void releasePages([[maybe_unused]] const void* begin, [[maybe_unused]] const void* end) {
#ifdef MADV_DONTNEED
  constexpr uintptr_t kPage = 64 << 10;  // the largest base page of any system
  const uintptr_t first = (reinterpret_cast<uintptr_t>(begin) + kPage - 1) & ~(kPage - 1);
  const uintptr_t last = reinterpret_cast<uintptr_t>(end) & ~(kPage - 1);
  if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_DONTNEED);
#endif
}

// Blocks that are given up in the reverse of the order in which they were made.
template <class T>
class Stack {
 public:
  explicit Stack(size_t capacity) : room_(capacity) {}

  // The block is not cleared, and stays in place until the next push.
  T* push(size_t size) {
    if (top_ + size > room_.size()) {
      Buffer<T> larger(2 * (top_ + size));
      std::copy_n(room_.data(), top_, larger.data());
      room_ = std::move(larger);
    }
    return room_.data() + std::exchange(top_, top_ + size);
  }

  const T* pop(size_t size) { return room_.data() + (top_ -= size); }
  size_t size() const { return top_; }
  void trim() { releasePages(room_.data() + top_, room_.end()); }

 private:
  Buffer<T> room_;
  size_t top_ = 0;
};

}  // namespace eigenpack::factor::multifrontal
