#include "core/pool.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>

#include "core/error.h"
#include "core/job.h"
#include "core/thread.h"
#include "platform/system.h"

namespace eigenpack::pool {
namespace {

// The bounds of the small classes: a dense problem of order 45 takes about a millisecond, and one of 250 some tens.
constexpr std::array<size_t, 2> kClassBytes{128 << 10, 4 << 20};
constexpr int kExpress = kClassBytes.size(), kClasses = kExpress + 1;

// Once no large job has run for this long, the memory that they left with malloc goes back to the system.
constexpr std::chrono::seconds kLull{1};

using Clock = std::chrono::steady_clock;

struct Entry {
  const void* key;
  uint64_t arrival;
  std::function<void()> work;
};

// The queue whose first job may start, and on which kind of thread.
struct Choice {
  int sizeClass;
  bool express;
};

struct Pool {
  std::mutex mutex;
  std::condition_variable wake;
  std::array<std::deque<Entry>, kClasses> queues;
  std::array<int, kClasses> ordinary{}, express{};  // the running jobs of each class
  uint64_t arrivals = 0;
  int threads = 0;
  int busy = 0;
  std::optional<Clock::time_point> trimAt;

  int ordinaryFrom(int sizeClass) const { return std::accumulate(ordinary.begin() + sizeClass, ordinary.end(), 0); }

  std::optional<Choice> choose() const {
    std::optional<Choice> oldest;
    const bool full = ordinaryFrom(0) >= threadLimit();
    for (int c = 0; c < kClasses; ++c) {
      if (queues[c].empty()) continue;
      if (full && express[c] == 0 && ordinaryFrom(c + 1) > 0) return Choice{c, true};
      if (!full && (!oldest || queues[c].front().arrival < queues[oldest->sizeClass].front().arrival))
        oldest = Choice{c, false};
    }
    return oldest;
  }
};

// Never destroyed: its threads may be waiting in it when the process exits.
Pool& instance() {
  static Pool& pool = *std::make_unique<Pool>().release();
  return pool;
}

void serve();

// Returns whether a job can start, having seen to it that a thread is free for it if the system allows.
bool staff(Pool& pool) {
  if (!pool.choose()) return false;
  const bool wanted = pool.threads == 0 || (pool.busy == pool.threads && hasRoomForExtraThread());
  if (wanted && startThread("eigenpack-job", serve)) ++pool.threads;
  return true;
}

void rest(Pool& pool, std::unique_lock<std::mutex>& lock) {
  if (!pool.trimAt || pool.ordinary[kExpress] > 0) return pool.wake.wait(lock);
  if (const auto due = *pool.trimAt; Clock::now() < due) {
    pool.wake.wait_until(lock, due);
    return;
  }
  pool.trimAt.reset();
  ++pool.busy;
  lock.unlock();
  platform::trimHeap();
  lock.lock();
  --pool.busy;
}

void serve() {
  Pool& pool = instance();
  std::unique_lock lock(pool.mutex);
  while (pool.threads <= threadLimit() + kExpress) {
    const auto choice = pool.choose();
    if (!choice) {
      rest(pool, lock);
      continue;
    }
    auto& queue = pool.queues[choice->sizeClass];
    int& running = (choice->express ? pool.express : pool.ordinary)[choice->sizeClass];
    const std::function<void()> work = std::move(queue.front().work);
    queue.pop_front();
    ++running, ++pool.busy;
    const bool more = staff(pool);
    lock.unlock();
    if (more) pool.wake.notify_one();
    work();
    lock.lock();
    --running, --pool.busy;
    if (choice->sizeClass == kExpress) pool.trimAt = Clock::now() + kLull;
  }
  // The limit was lowered. Pass on the wake-up that this thread may have used.
  --pool.threads;
  if (staff(pool)) pool.wake.notify_one();
}

}  // namespace

void submit(const void* key, size_t bytes, std::function<void()> work) {
  Pool& pool = instance();
  std::unique_lock lock(pool.mutex);
  auto& queue = pool.queues[std::ranges::lower_bound(kClassBytes, bytes) - kClassBytes.begin()];
  queue.push_back({key, pool.arrivals++, std::move(work)});
  if (!staff(pool)) return;
  if (pool.threads == 0) {
    queue.pop_back();
    throw Error("ERR_TOO_LARGE", "the system refused to start a thread");
  }
  lock.unlock();
  pool.wake.notify_one();
}

bool withdraw(const void* key) {
  Pool& pool = instance();
  std::lock_guard lock(pool.mutex);
  for (auto& queue : pool.queues) {
    if (const auto found = std::ranges::find(queue, key, &Entry::key); found != queue.end()) {
      queue.erase(found);
      return true;
    }
  }
  return false;
}

bool hasFreeThread() {
  Pool& pool = instance();
  std::lock_guard lock(pool.mutex);
  size_t jobs = pool.ordinaryFrom(1);
  for (int c = 1; c < kClasses; ++c) jobs += pool.queues[c].size();
  return jobs < static_cast<size_t>(threadLimit());
}

}  // namespace eigenpack::pool
