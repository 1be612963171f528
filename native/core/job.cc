#include "core/job.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "core/cancellation.h"
#include "core/error.h"

namespace eigenpack {
namespace {

thread_local const std::atomic<bool>* currentFlag = nullptr;
thread_local const StopCondition* currentCondition = nullptr;

std::atomic<int> limit{1};
std::atomic<int> runningJobs{0};
std::atomic<int> threadedScopes{0};
std::atomic<void (*)(int)> setBlasThreads{nullptr};

void updateBlasThreads() {
  static std::mutex mutex;
  static int current = 1;
  std::lock_guard lock(mutex);
  const int wanted = threadedScopes > 0 && runningJobs <= 1 ? limit.load() : 1;
  if (wanted != current) setBlasThreads.load()(current = wanted);
}

}  // namespace

JobScope::JobScope(const std::atomic<bool>* cancelled) : outer_(currentFlag) {
  currentFlag = cancelled;
  ++runningJobs;
  if (threadedScopes > 0) updateBlasThreads();
}

JobScope::~JobScope() {
  currentFlag = outer_;
  --runningJobs;
  if (threadedScopes > 0) updateBlasThreads();
}

StopCondition::StopCondition(bool (*stopping)(void*), void* context)
    : stopping_(stopping), context_(context), outer_(std::exchange(currentCondition, this)) {}

StopCondition::~StopCondition() { currentCondition = outer_; }

const std::atomic<bool>* cancellationFlag() { return currentFlag; }

bool isCancelled() {
  return currentFlag ? currentFlag->load(std::memory_order_relaxed) : currentCondition && currentCondition->holds();
}

void checkpoint() {
  if (isCancelled()) throw Error("ABORT_ERR", "the operation was aborted");
}

int threadLimit() { return limit; }

// Debian's OpenBLAS has buffers for 64 callers besides its own threads.
void setThreadLimit(int threads) { limit = std::clamp(threads, 1, 64); }

int threadShare() { return std::max(1, limit / std::max(1, runningJobs.load())); }

void ThreadedBlas::connect(void (*setThreads)(int)) { setBlasThreads = setThreads; }

ThreadedBlas::ThreadedBlas(bool worthwhile) : active_(worthwhile) {
  if (!active_) return;
  ++threadedScopes;
  updateBlasThreads();
}

ThreadedBlas::~ThreadedBlas() {
  if (!active_) return;
  --threadedScopes;
  updateBlasThreads();
}

}  // namespace eigenpack
