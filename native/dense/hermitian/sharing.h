// When the steps of a Hermitian solve are shared with the team.
#pragma once

#include "core/team.h"

namespace eigenpack::dense {

// Below this order a step is over before another thread has woken.
inline constexpr int kLeastSharedOrder = 128;

// As parallelFor, for a step on a matrix of order n.
template <class Body>
void shareAtOrder(int n, int parts, const Body& body) {
  if (n >= kLeastSharedOrder) return parallelFor(parts, body);
  for (int part = 0; part < parts; ++part) body(part);
}

// Calls body(first, count) for the ranges of `length` indices that cover [0, end).
template <class Body>
void shareRanges(int n, int end, int length, const Body& body) {
  shareAtOrder(n, (end + length - 1) / length, [&](int part) {
    const int first = part * length;
    body(first, end - first < length ? end - first : length);
  });
}

}  // namespace eigenpack::dense
