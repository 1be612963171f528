// A call borrows idle helpers, offers each its round of parts, and starts on them itself. An offer that has not been
// taken up when the parts run out is withdrawn, so the caller waits only for parts that are under way.
#include "core/team.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>

#include "core/crowding.h"
#include "core/job.h"
#include "core/thread.h"

namespace eigenpack::detail {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kMostThreads = 64;
// Long enough to bridge the serial stretch between two rounds of an iteration.
constexpr auto kSpin = TeamWork::kLongestGap;

// Where one thread waits for another: it spins, giving way to any thread that wants its core, and then sleeps.
class Gate {
 public:
  template <class Condition>
  void await(Condition holds) {
    while (!spin(holds)) {
      std::unique_lock lock(mutex_);
      asleep_ = true;
      if (!holds()) woken_.wait(lock);
      asleep_ = false;
    }
  }

  // Call after making the condition hold.
  void signal() {
    if (!asleep_ || !asleep_.exchange(false)) return;
    std::unique_lock(mutex_).unlock();
    woken_.notify_one();
  }

 private:
  template <class Condition>
  static bool spin(Condition holds) {
    const auto deadline = Clock::now() + kSpin;
    do {
      for (int look = 0; look < 2048; ++look) {
        if (holds()) return true;
      }
      std::this_thread::yield();
    } while (Clock::now() < deadline);
    return false;
  }

  std::mutex mutex_;
  std::condition_variable woken_;
  std::atomic<bool> asleep_{false};
};

// The parts of one call, dealt into a lane for each thread. A thread gets the same lane from call to call, so that its
// rows stay in its cache, and turns to the far ends of the other lanes when its own is empty.
class Round {
 public:
  Round(int parts, int threads, void (*call)(const void*, int), const void* body)
      : threads_(threads), call_(call), body_(body) {
    const auto start = [&](int lane) { return static_cast<int>(int64_t{parts} * lane / threads); };
    for (int lane = 0; lane < threads; ++lane) lanes_[lane].range = pack(start(lane), start(lane + 1));
  }

  void work(int own) {
    const TeamWork watched;
    try {
      for (int offset = 0; offset < threads_; ++offset) {
        Lane& lane = lanes_[(own + offset) % threads_];
        for (int part; (part = take(lane, offset == 0)) >= 0;) call_(body_, part);
      }
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
      for (int lane = 0; lane < threads_; ++lane) lanes_[lane].range = 0;
    }
  }

  // Call once every helper has been dismissed.
  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  struct alignas(64) Lane {
    std::atomic<uint64_t> range;
  };

  static uint64_t pack(uint64_t begin, uint64_t end) { return begin << 32 | end; }

  static int take(Lane& lane, bool front) {
    for (uint64_t range = lane.range;;) {
      const int begin = static_cast<int>(range >> 32), end = static_cast<int>(range & 0xffffffff);
      if (begin == end) return -1;
      const uint64_t rest = front ? pack(begin + 1, end) : pack(begin, end - 1);
      if (lane.range.compare_exchange_weak(range, rest)) return front ? begin : end - 1;
    }
  }

  int threads_;
  void (*call_)(const void*, int);
  const void* body_;
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
  std::array<Lane, kMostThreads> lanes_;
};

thread_local bool insideRound = false;

class alignas(64) Helper {
 public:
  // Fails when another call has this helper, or the system has no thread for it.
  bool offer(Round& round, int lane) {
    if (!advance(kIdle, kBorrowed)) return false;
    started_ = started_ || (hasRoomForExtraThread() && startThread("eigenpack-team", [this] { serve(); }));
    round_ = &round;
    lane_ = lane;
    const bool available = started_;
    state_ = available ? kOffered : kIdle;
    offered_.signal();
    return available;
  }

  // After this the helper no longer refers to the round.
  void dismiss() {
    if (advance(kOffered, kIdle)) return;
    finished_.await([this] { return state_ == kFinished; });
    state_ = kIdle;
  }

 private:
  enum State { kIdle, kBorrowed, kOffered, kWorking, kFinished };

  bool advance(State from, State to) { return state_.compare_exchange_strong(from, to); }

  void serve() {
    insideRound = true;
    for (;;) {
      offered_.await([this] { return state_ == kOffered; });
      if (!advance(kOffered, kWorking)) continue;
      round_->work(lane_);
      state_ = kFinished;
      finished_.signal();
    }
  }

  std::atomic<State> state_{kIdle};
  bool started_ = false;
  int lane_ = 0;
  Round* round_ = nullptr;
  Gate offered_, finished_;
};

// Never destroyed: its threads may be waiting in it when the process exits.
auto& helpers() {
  static auto& all = *std::make_unique<std::array<Helper, kMostThreads - 1>>().release();
  return all;
}

}  // namespace

void runParts(int parts, void (*call)(const void*, int), const void* body) {
  const int threads = insideRound ? 1 : std::min({parts, threadShare(), kMostThreads});
  if (threads <= 1 || isCrowded()) {
    for (int part = 0; part < parts; ++part) call(body, part);
    return;
  }

  Round round(parts, threads, call, body);
  std::array<Helper*, kMostThreads> team;
  int size = 0;
  for (int h = 0, count = std::min(threadLimit(), kMostThreads) - 1; h < count && size + 1 < threads; ++h) {
    if (helpers()[h].offer(round, size + 1)) team[size++] = &helpers()[h];
  }
  insideRound = true;
  round.work(0);
  insideRound = false;
  for (int h = 0; h < size; ++h) team[h]->dismiss();
  round.rethrow();
}

}  // namespace eigenpack::detail
