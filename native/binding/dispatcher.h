// Runs one environment's promised jobs on the pool and brings their results back to its event loop.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <unordered_map>

#include "binding/kernel.h"

namespace eigenpack::binding {

class Dispatcher {
 public:
  explicit Dispatcher(Napi::Env env);

  // Returns a ticket for `cancel`. Later calls callback(error, result, milliseconds in the queue). `bytes` is the size
  // of the problem, for the pool.
  int64_t submit(std::unique_ptr<Job> job, size_t bytes, Pins pins, Napi::Function callback);

  // The callback is never called. A queued job is dropped; a running one stops at its next checkpoint. Returns the
  // milliseconds that it spent in the queue.
  double cancel(int64_t ticket);

 private:
  using Clock = std::chrono::steady_clock;

  struct Submission {
    int64_t ticket;
    std::unique_ptr<Job> job;
    Pins pins;
    Napi::FunctionReference callback;
    std::atomic<bool> cancelled{false};
    Clock::time_point submitted = Clock::now();
    std::atomic<double> queued{-1};  // negative until it starts

    double age() const { return std::chrono::duration<double, std::milli>(Clock::now() - submitted).count(); }
  };

  void execute(Submission& submission);
  void deliver(Submission& submission);
  bool withdraw(Submission& submission);
  void changeAwaited(int change);
  void shutDown();

  Napi::Env env_;
  napi_threadsafe_function channel_ = nullptr;
  std::unordered_map<int64_t, Submission> submissions_;
  int64_t lastTicket_ = 0;
  int awaited_ = 0;  // submissions whose callback is still to be called; they keep the event loop alive

  std::mutex mutex_;
  std::condition_variable drained_;
  int inPool_ = 0;
};

}  // namespace eigenpack::binding
