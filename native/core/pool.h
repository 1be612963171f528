// The threads that run promised jobs, apart from libuv's so that a long solve never holds up files or DNS.
//
// At most threadLimit() jobs run at once, oldest first, so none starves. Besides those, each of two classes of small
// jobs has an express thread, which it uses only while larger jobs are in its way.
#pragma once

#include <cstddef>
#include <functional>

namespace eigenpack::pool {

// Queues `work`, which must not throw. `bytes` is the memory of its problem, which stands for the time that it takes.
void submit(const void* key, size_t bytes, std::function<void()> work);

// Removes the work submitted under `key`. Returns false when it has already started.
bool withdraw(const void* key);

// Whether a large job would start at once.
bool hasFreeThread();

}  // namespace eigenpack::pool
