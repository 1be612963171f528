#ifndef _WIN32

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <tuple>

#include "platform/system.h"

namespace eigenpack::platform {
namespace {

struct Start {
  const char* name;
  void (*body)(void*);
  void* argument;
};

void* enter(void* owned) {
  const Start start = *std::unique_ptr<Start>(static_cast<Start*>(owned));
#ifdef __APPLE__
  pthread_setname_np(start.name);
#endif
  start.body(start.argument);
  return nullptr;
}

// Gives advice on the whole pages of a size that lie between two addresses.
void advise(const void* begin, const void* end, uintptr_t page, int advice) {
  const uintptr_t first = (reinterpret_cast<uintptr_t>(begin) + page - 1) & ~(page - 1);
  const uintptr_t last = reinterpret_cast<uintptr_t>(end) & ~(page - 1);
  if (first < last) madvise(reinterpret_cast<void*>(first), last - first, advice);
}

// A trial mapping would tell as much, but another thread's allocation could fail while it stood.
double mappedBytes() {
  char text[32] = {};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  const bool known = read(file, text, sizeof text - 1) > 0;
  close(file);
  return known ? static_cast<double>(std::atoll(text) * sysconf(_SC_PAGESIZE)) : 0;
}

}  // namespace

bool startThread(const char* name, size_t stackBytes, void (*body)(void*), void* argument) {
  auto start = std::make_unique<Start>(Start{name, body, argument});
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackBytes);
  sigset_t all, previous;
  sigfillset(&all);
  for (int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&all, fault);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  pthread_t thread;
  const bool started = pthread_create(&thread, &attributes, enter, start.get()) == 0;
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  pthread_attr_destroy(&attributes);
  if (!started) return false;
  std::ignore = start.release();
#ifdef __linux__
  pthread_setname_np(thread, name);
#endif
  pthread_detach(thread);
  return true;
}

uintptr_t stackEnd() {
#if defined(__linux__)
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
  void* end = nullptr;
  size_t size = 0;
  pthread_attr_getstack(&attributes, &end, &size);
  pthread_attr_destroy(&attributes);
#ifndef __GLIBC__
  // For the main thread, musl gives the part of the stack that has been used so far, and not the part that may be.
  if (rlimit limit; gettid() == getpid() && getrlimit(RLIMIT_STACK, &limit) == 0) {
    constexpr rlim_t kUsual = 8 << 20;
    const rlim_t allowed = std::min(limit.rlim_cur, kUsual);
    return reinterpret_cast<uintptr_t>(end) + size - (allowed - allowed / 4);  // The arguments may take a quarter.
  }
#endif
  return reinterpret_cast<uintptr_t>(end);
#elif defined(__APPLE__)
  const pthread_t self = pthread_self();
  return reinterpret_cast<uintptr_t>(pthread_get_stackaddr_np(self)) - pthread_get_stacksize_np(self);
#else
  return 0;
#endif
}

std::chrono::nanoseconds processorTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

void preferHugePages([[maybe_unused]] const void* begin, [[maybe_unused]] const void* end) {
#ifdef MADV_HUGEPAGE
  advise(begin, end, 2 << 20, MADV_HUGEPAGE);
#endif
}

void mapPages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef __linux__
  // MADV_POPULATE_WRITE, which older headers lack. A kernel before 5.14 refuses it, as does one with larger pages if
  // the start is not that of one, and the pages then come one by one.
  constexpr int kPopulate = 23;
  constexpr uintptr_t kPage = 4096, kLeast = 4 * kPage;
  const uintptr_t address = reinterpret_cast<uintptr_t>(data), start = address & ~(kPage - 1);
  if (bytes >= kLeast) madvise(reinterpret_cast<void*>(start), address + bytes - start, kPopulate);
#endif
}

void releasePages(const void* begin, const void* end) {
  constexpr uintptr_t kLargestBasePage = 64 << 10;
  advise(begin, end, kLargestBasePage, MADV_DONTNEED);
}

void trimHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void shareOneHeap() {
#ifdef __GLIBC__
  if (!std::getenv("MALLOC_ARENA_MAX")) mallopt(M_ARENA_MAX, 1);
#endif
}

double addressSpaceLeft() {
  rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return static_cast<double>(limit.rlim_cur) - mappedBytes();
}

void setEnvironment(const char* name, const char* value) { value ? setenv(name, value, 1) : unsetenv(name); }

}  // namespace eigenpack::platform

#endif
