// Working memory whose pages are used again, since first touching fresh ones can take as long as the arithmetic.
#pragma once

#include <algorithm>

#include "core/buffer.h"
#include "platform/system.h"

namespace eigenpack::factor::multifrontal {

using platform::releasePages;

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
