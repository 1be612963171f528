// Drives the pool, the team, the deputies and the accounts from many threads at once, for ThreadSanitizer to watch.
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <latch>
#include <numeric>
#include <thread>
#include <vector>

#include "core/claim.h"
#include "core/job.h"
#include "core/pool.h"
#include "core/stack.h"
#include "core/team.h"

using namespace eigenpack;

// Stands in for OpenBLAS's setting. It is not atomic, so unserialised changes are reported.
int blasThreads = 1;

namespace {

constexpr int kSubmitters = 4, kJobs = 1000, kParts = 16;

void check(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "failed: %s\n", what);
  std::_Exit(1);
}

struct Job {
  std::atomic<bool> cancelled{false};
  bool withdrawn = false;
  int runs = 0;
  int sum = 0;
};

void compute(Job& job, bool threadedBlas) {
  const JobScope scope(&job.cancelled);
  const ThreadedBlas blas(threadedBlas);
  std::vector<int> parts(kParts);
  for (int round = 0; round < 4; ++round) parallelFor(kParts, [&](int part) { parts[part] += part; });
  job.sum = std::accumulate(parts.begin(), parts.end(), 0);
  ++job.runs;
}

void throwFromParts() {
  bool caught = false;
  try {
    parallelFor(kParts, [](int part) {
      if (part % 5 == 4) throw part;
    });
  } catch (int) {
    caught = true;
  }
  check(caught, "a part's exception reaches the caller");
}

// No stack is this large, so the work always moves, and calls back to where it came from.
void moveAndCallBack(int depth) {
  const auto caller = std::this_thread::get_id();
  int visits = 0;
  try {
    withStack(size_t{1} << 40, [&] {
      check(std::this_thread::get_id() != caller, "work moves off a small stack");
      onCallingThread([&] {
        visits += std::this_thread::get_id() == caller;
        if (depth > 0) moveAndCallBack(depth - 1);
      });
      onCallingThread([&] { throw ++visits; });
    });
  } catch (int) {
    ++visits;
  }
  check(visits == 3, "callbacks and exceptions come back to the caller");
}

void claimRoom() {
  Claim claim(0);
  if (!claim.hold(5)) return;
  while (claim.request(40) == Claim::kWait) std::this_thread::yield();
  check(claimedBytes() <= totalByteLimit(), "claims stay within the limit");
}

void submitAndCancel(std::vector<Job>& jobs, std::latch& finished) {
  for (int i = 0; i < kJobs; ++i) {
    Job& job = jobs[i];
    pool::submit(&job, size_t{1} << (i % 7 * 4), [&job, &finished, i] {
      compute(job, i % 3 == 0);
      if (i % 7 == 0) throwFromParts();
      finished.count_down();
    });
    if (i % 20 == 0) moveAndCallBack(1);
    if (i % 10 == 0) claimRoom();
    if (i % 5 == 0) {
      job.cancelled = true;
      job.withdrawn = pool::withdraw(&job);
      if (job.withdrawn) finished.count_down();
    }
    if (i % 200 == 0) setThreadLimit(2 + i / 200 * 3 % 7);
  }
}

}  // namespace

int main() {
  ThreadedBlas::connect([](int threads) { blasThreads = threads; });
  setTotalByteLimit(100);
  static std::latch finished(kSubmitters * kJobs);
  std::vector<std::vector<Job>> jobs(kSubmitters);
  {
    std::vector<std::jthread> submitters;
    for (auto& own : jobs) {
      own = std::vector<Job>(kJobs);
      submitters.emplace_back(submitAndCancel, std::ref(own), std::ref(finished));
    }
  }
  finished.wait();
  constexpr int kSum = 4 * kParts * (kParts - 1) / 2;
  for (const auto& own : jobs) {
    for (const Job& job : own)
      check(job.withdrawn ? job.runs == 0 : job.runs == 1 && job.sum == kSum, "each job ran once");
  }
  for (int i = 0; i < kJobs; ++i) {
    Job alone;
    compute(alone, true);
    check(alone.sum == kSum, "a lone job's parts each ran once");
  }
  check(claimedBytes() == 0, "every claim was given back");
  check(blasThreads == 1, "BLAS is back on one thread");
  std::puts("the pool and the team passed");
}
