// What the addon needs of the operating system: posix.cc and windows.cc.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace eigenpack::platform {

// Starts a detached thread that leaves signals to Node's threads. Returns false when the system has none to give.
bool startThread(const char* name, size_t stackBytes, void (*body)(void*), void* argument);

// The lowest address of the calling thread's stack, or 0 where the system does not say.
uintptr_t stackEnd();

// A clock that stands still while the calling thread has no processor, if the system has a fine enough one.
std::chrono::nanoseconds processorTime();

// Asks for huge pages between two addresses.
void preferHugePages(const void* begin, const void* end);

// Maps with one request the pages that are about to be written.
void mapPages(void* data, size_t bytes);

// Gives back the pages of memory whose contents are no longer needed. Freeing a block often does not.
void releasePages(const void* begin, const void* end);

// glibc keeps freed blocks of up to 32 MB in an arena for each thread, where a burst of solves leaves hundreds of MB.
void trimHeap();

// Keeps glibc from reserving 64 MiB for each new thread that allocates, unless the user has chosen otherwise.
void shareOneHeap();

// The bytes that may still be mapped under a limit on the address space. Infinite without one.
double addressSpaceLeft();

// A null value removes the variable.
void setEnvironment(const char* name, const char* value);

}  // namespace eigenpack::platform
