// parallelFor, for work that may throw.
#pragma once

#include <atomic>
#include <exception>
#include <vector>

#include "core/job.h"
#include "core/team.h"

namespace eigenpack::factor {

// Once a part has thrown, or the job has been aborted, no other is begun. Rethrows when all have ended.
template <class Body>
void parallelTry(int parts, const Body& body) {
  std::vector<std::exception_ptr> failures(parts);
  std::atomic<bool> failed{false};
  parallelFor(parts, [&](int part) {
    if (failed) return;
    try {
      checkpoint();
      body(part);
    } catch (...) {
      failures[part] = std::current_exception();
      failed = true;
    }
  });
  for (const auto& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace eigenpack::factor
