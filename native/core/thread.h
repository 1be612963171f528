// The addon's own threads.
#pragma once

#include <functional>

namespace eigenpack {

// Starts a detached thread that has a stack large enough for threaded BLAS and that leaves signals to Node's threads.
// Returns false when the system has no thread to give.
bool startThread(const char* name, std::function<void()> body);

// Whether a thread that only adds speed would leave the address space that the work itself needs.
bool hasRoomForExtraThread();

}  // namespace eigenpack
