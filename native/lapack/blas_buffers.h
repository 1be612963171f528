// OpenBLAS maps a large buffer for each of its threads and each call in progress, and tries for ever when the address
// space has no room. The addon stands before its allocator, and lets a request through only when it can be met. A call
// otherwise waits for another's buffer, or throws std::bad_alloc if there is none.
#pragma once

namespace eigenpack::lapack {

// Maps a buffer for one more of the library's threads, leaving one for callers. Returns false if there is no room.
bool reserveThreadBuffer();

}  // namespace eigenpack::lapack
