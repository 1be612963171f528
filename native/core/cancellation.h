// Lets parts of a job that run long on the team's threads see that it has been aborted.
#pragma once

#include <optional>

#include "core/job.h"
#include "core/team.h"

namespace eigenpack {

// The flag of the calling thread's job, or null if nothing can abort it from outside.
const std::atomic<bool>* cancellationFlag();

// As parallelFor, but a checkpoint in a part throws on whichever thread it runs.
template <class Body>
void cancellableFor(int parts, const Body& body) {
  const std::atomic<bool>* flag = cancellationFlag();
  parallelFor(parts, [&](int part) {
    std::optional<StopCondition> condition;
    const auto isSet = [](void* at) { return (*static_cast<const std::atomic<bool>**>(at))->load(); };
    if (flag) condition.emplace(isSet, &flag);
    body(part);
  });
}

}  // namespace eigenpack
