// Fork-join parallelism inside one job.
#pragma once

namespace eigenpack {

namespace detail {
void runParts(int parts, void (*call)(const void* body, int part), const void* body);
}

// Calls body(part) once for each part in [0, parts), on this thread and on helpers when cores are free. If a part
// throws, those not yet begun are skipped and the exception is thrown here. Choose `parts` from the problem's size
// alone and combine the parts' sums in order: the result is then the same on any number of threads.
template <class Body>
void parallelFor(int parts, const Body& body) {
  detail::runParts(
      parts, [](const void* f, int part) { (*static_cast<const Body*>(f))(part); }, &body);
}

}  // namespace eigenpack
