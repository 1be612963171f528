#ifdef _WIN32

#include <process.h>
#include <windows.h>

#include <cmath>
#include <cstdlib>
#include <memory>
#include <tuple>
#include <utility>

#include "platform/system.h"

namespace eigenpack::platform {
namespace {

using Start = std::pair<void (*)(void*), void*>;

unsigned __stdcall enter(void* owned) {
  const auto [body, argument] = *std::unique_ptr<Start>(static_cast<Start*>(owned));
  body(argument);
  return 0;
}

// Threads outlive the worker that loaded the addon, so it is never unloaded.
[[gnu::constructor]] void stayLoaded() {
  HMODULE self;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCWSTR>(&stayLoaded), &self);
}

}  // namespace

bool startThread(const char*, size_t stackBytes, void (*body)(void*), void* argument) {
  auto start = std::make_unique<Start>(body, argument);
  const uintptr_t thread = _beginthreadex(nullptr, static_cast<unsigned>(stackBytes), enter, start.get(),
                                          STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (thread == 0) return false;
  std::ignore = start.release();
  CloseHandle(reinterpret_cast<HANDLE>(thread));
  return true;
}

uintptr_t stackEnd() {
  constexpr uintptr_t kGuardPages = 64 << 10;
  ULONG_PTR low = 0, high = 0;
  GetCurrentThreadStackLimits(&low, &high);
  return low + kGuardPages;
}

// Windows counts a thread's time in ticks of 16 ms.
std::chrono::nanoseconds processorTime() { return std::chrono::steady_clock::now().time_since_epoch(); }

void preferHugePages(const void*, const void*) {}

void mapPages(void*, size_t) {}

void releasePages(const void*, const void*) {}

void trimHeap() {}

void shareOneHeap() {}

double addressSpaceLeft() { return INFINITY; }

void setEnvironment(const char* name, const char* value) { _putenv_s(name, value ? value : ""); }

}  // namespace eigenpack::platform

#endif
