#include "core/stack.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "core/error.h"
#include "core/job.h"
#include "core/thread.h"
#include "platform/system.h"

namespace eigenpack {
namespace {

using Work = std::function<void()>;

// A thread that works for a caller. The two take turns: each hands the other a request and waits for its answer.
class Deputy {
 public:
  enum Side { kCaller, kDeputy };

  // Has the other side run `work`, and meanwhile runs what that side asks in return.
  void ask(Side self, const Work& work) {
    request_ = &work;
    pass(self);
    while (request_) answer(self);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  void serve() {
    current = this;
    const StopCondition stop([](void* self) { return static_cast<Deputy*>(self)->cancelled.load(); }, this);
    {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return turn_ == kDeputy; });
    }
    for (;;) answer(kDeputy);
  }

  static inline thread_local Deputy* current = nullptr;
  std::atomic<bool> cancelled{false};  // the caller's job is

 private:
  void answer(Side self) {
    try {
      (*std::exchange(request_, nullptr))();
    } catch (...) {
      failure_ = std::current_exception();
    }
    pass(self);
  }

  void pass(Side self) {
    std::unique_lock lock(mutex_);
    turn_ = self == kCaller ? kDeputy : kCaller;
    changed_.notify_one();
    const auto isBack = [&] { return turn_ == self; };
    if (self == kDeputy) return changed_.wait(lock, isBack);
    while (!changed_.wait_for(lock, std::chrono::milliseconds(20), isBack)) cancelled = isCancelled();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  Side turn_ = kCaller;
  const Work* request_ = nullptr;
  std::exception_ptr failure_;
};

struct Deputies {
  std::mutex mutex;
  std::vector<Deputy*> idle;
};

// Never destroyed, nor is a deputy: their threads are waiting in them when the process exits.
Deputies& deputies() {
  static Deputies& all = *std::make_unique<Deputies>().release();
  return all;
}

Deputy* borrow() {
  std::lock_guard lock(deputies().mutex);
  if (auto& idle = deputies().idle; !idle.empty()) {
    Deputy* deputy = idle.back();
    idle.pop_back();
    return deputy;
  }
  auto fresh = std::make_unique<Deputy>();
  if (!startThread("eigenpack-stack", [deputy = fresh.get()] { deputy->serve(); })) {
    throw Error("ERR_TOO_LARGE", "the system refused to start a thread");
  }
  return fresh.release();
}

void giveBack(Deputy* deputy) {
  std::lock_guard lock(deputies().mutex);
  deputies().idle.push_back(deputy);
}

}  // namespace

bool detail::hasStack(size_t bytes) {
  thread_local const uintptr_t end = platform::stackEnd();
  return Deputy::current || (end != 0 && reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) >= end + bytes);
}

void detail::runOnDeputy(const Work& work) {
  const std::unique_ptr<Deputy, decltype(&giveBack)> deputy(borrow(), giveBack);
  deputy->cancelled = false;
  deputy->ask(Deputy::kCaller, work);
}

void onCallingThread(const Work& call) { Deputy::current ? Deputy::current->ask(Deputy::kDeputy, call) : call(); }

}  // namespace eigenpack
