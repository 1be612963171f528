#include "core/thread.h"

#include <pthread.h>
#include <signal.h>

#include <memory>
#include <tuple>

#include "core/address_space.h"

namespace eigenpack {
namespace {

using Body = std::function<void()>;

void* enter(void* argument) {
  (*std::unique_ptr<Body>(static_cast<Body*>(argument)))();
  return nullptr;
}

}  // namespace

bool hasRoomForExtraThread() { return hasAddressSpaceForExtra(kStackBytes + kBlasBufferBytes); }

bool startThread([[maybe_unused]] const char* name, Body body) {
  if (!hasAddressSpace(kStackBytes)) return false;
  auto owned = std::make_unique<Body>(std::move(body));
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  sigset_t all, previous;
  sigfillset(&all);
  for (int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&all, fault);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  pthread_t thread;
  const bool started = pthread_create(&thread, &attributes, enter, owned.get()) == 0;
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  pthread_attr_destroy(&attributes);
  if (!started) return false;
  std::ignore = owned.release();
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
  return reinterpret_cast<uintptr_t>(end);
#elif defined(__APPLE__)
  const pthread_t self = pthread_self();
  return reinterpret_cast<uintptr_t>(pthread_get_stackaddr_np(self)) - pthread_get_stacksize_np(self);
#else
  return 0;
#endif
}

}  // namespace eigenpack
