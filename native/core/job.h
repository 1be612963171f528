// What running code may ask about its job: whether to stop, and how many cores are its share.
#pragma once

#include <atomic>
#include <cstddef>

namespace eigenpack {

// Marks the calling thread as running a job.
class JobScope {
 public:
  explicit JobScope(const std::atomic<bool>* cancelled = nullptr);
  ~JobScope();
  JobScope(const JobScope&) = delete;
  JobScope& operator=(const JobScope&) = delete;

 private:
  const std::atomic<bool>* outer_;
};

// Inside this scope, the calling thread's job also counts as aborted when stopping(context) says so.
class StopCondition {
 public:
  StopCondition(bool (*stopping)(void*), void* context);
  ~StopCondition();
  StopCondition(const StopCondition&) = delete;
  StopCondition& operator=(const StopCondition&) = delete;

  bool holds() const { return stopping_(context_); }

 private:
  bool (*stopping_)(void*);
  void* context_;
  const StopCondition* outer_;
};

// Throws when the job has been aborted. Long loops call it once a step, on the job's own thread.
void checkpoint();

// The same for a loop whose steps are too brief to ask at each.
inline void checkpointAt(size_t step) {
  if (step % 4096 == 0) checkpoint();
}

// Whether the job has been aborted, for code that cannot unwind.
bool isCancelled();

// The threads that all jobs together may use.
int threadLimit();
void setThreadLimit(int threads);

// The threads that this job may use now. It varies with the load, so a result must not depend on it.
int threadShare();

// For lapack::runRoutine; solvers use lapack::SplitBlas. OpenBLAS runs on one thread, except inside this scope when the
// problem is large and no other job is running: threads slow small problems, and concurrent threaded calls take turns.
class ThreadedBlas {
 public:
  // Names the function that sets the library's threads. Call it before the first scope.
  static void connect(void (*setThreads)(int));

  explicit ThreadedBlas(bool worthwhile);
  ~ThreadedBlas();
  ThreadedBlas(const ThreadedBlas&) = delete;
  ThreadedBlas& operator=(const ThreadedBlas&) = delete;

 private:
  bool active_;
};

}  // namespace eigenpack
