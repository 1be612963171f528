#include "binding/dispatcher.h"

#include "core/pool.h"

namespace eigenpack::binding {

Dispatcher::Dispatcher(Napi::Env env) : env_(env) {
  const auto arrive = [](napi_env alive, napi_value, void* self, void* submission) {
    if (alive) static_cast<Dispatcher*>(self)->deliver(*static_cast<Submission*>(submission));
  };
  const napi_status status = napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "eigenpack"),
                                                             0, 1, nullptr, nullptr, this, arrive, &channel_);
  require(status == napi_ok, "a channel to the event loop");
  napi_unref_threadsafe_function(env, channel_);
  // Hooks run newest first, so this one runs while the channel and the jobs' arrays still exist.
  napi_add_env_cleanup_hook(
      env, [](void* self) { static_cast<Dispatcher*>(self)->shutDown(); }, this);
}

int64_t Dispatcher::submit(std::unique_ptr<Job> job, size_t bytes, Pins pins, Napi::Function callback) {
  Submission& submission = submissions_[++lastTicket_];
  submission.ticket = lastTicket_;
  submission.job = std::move(job);
  submission.pins = std::move(pins);
  try {
    submission.callback = Napi::Persistent(callback);
    std::lock_guard lock(mutex_);
    pool::submit(&submission, bytes, [this, &submission] { execute(submission); });
    ++inPool_;
  } catch (...) {
    submissions_.erase(lastTicket_);
    throw;
  }
  changeAwaited(+1);
  return lastTicket_;
}

void Dispatcher::execute(Submission& submission) {
  submission.queued = submission.age();
  submission.job->compute(&submission.cancelled);
  std::lock_guard lock(mutex_);
  napi_call_threadsafe_function(channel_, &submission, napi_tsfn_nonblocking);
  if (--inPool_ == 0) drained_.notify_all();
}

void Dispatcher::deliver(Submission& submission) {
  if (submissions_.empty()) return;  // shut down, with results still in the channel
  const auto owner = submissions_.extract(submission.ticket);
  if (submission.cancelled) return;
  changeAwaited(-1);
  try {
    napi_value outcome[3] = {env_.Undefined(), env_.Undefined(), Napi::Number::New(env_, submission.queued)};
    try {
      outcome[1] = submission.job->result(env_);
    } catch (...) {
      outcome[0] = currentError(env_);
    }
    napi_call_function(env_, env_.Undefined(), submission.callback.Value(), 3, outcome, nullptr);
  } catch (const Napi::Error&) {
    // The worker is being terminated, and no one is left to tell.
  }
}

double Dispatcher::cancel(int64_t ticket) {
  const auto found = submissions_.find(ticket);
  if (found == submissions_.end() || found->second.cancelled) return 0;
  changeAwaited(-1);
  const double queued = found->second.queued < 0 ? found->second.age() : found->second.queued.load();
  if (withdraw(found->second)) submissions_.erase(found);
  return queued;
}

bool Dispatcher::withdraw(Submission& submission) {
  submission.cancelled = true;
  if (!pool::withdraw(&submission)) return false;
  std::lock_guard lock(mutex_);
  --inPool_;
  return true;
}

void Dispatcher::changeAwaited(int change) {
  awaited_ += change;
  (awaited_ > 0 ? napi_ref_threadsafe_function : napi_unref_threadsafe_function)(env_, channel_);
}

// Running jobs work in arrays that die with the environment, so it has to wait for them.
void Dispatcher::shutDown() {
  for (auto& [ticket, submission] : submissions_) withdraw(submission);
  std::unique_lock lock(mutex_);
  drained_.wait(lock, [this] { return inPool_ == 0; });
  submissions_.clear();
}

}  // namespace eigenpack::binding
