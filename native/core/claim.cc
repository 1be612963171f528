#include "core/claim.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <set>
#include <utility>

#include "core/pool.h"

namespace eigenpack {

using Clock = std::chrono::steady_clock;

struct Ledger {
  std::mutex mutex;
  int64_t limit = INT64_MAX / 2;
  int64_t held = 0;
  int64_t heldByWaiting = 0, heldByOvertakers = 0;
  std::set<std::pair<int, uint64_t>> line;
  std::multiset<int64_t> lacking;  // what each call in line still needs
  // The calls in each state. Overtakers are left out, so that a stream of them cannot hold up the line.
  std::array<int, Claim::kStates> count{};
  // How long calls have asked for room since one was last active, as of `lastCounted`.
  Clock::duration stall{};
  Clock::time_point lastCounted;
};

namespace {

// Fractions of the limit. Memory is plentiful below the first, and calls that overtake may hold the second together.
constexpr int kPlentiful = 8, kOvertaking = 32;

// When every call that has room has been in a callback for this long, they may be waiting for one that has none.
constexpr std::chrono::seconds kStall{1};
// Calls ask every few milliseconds. In a longer gap the process or its event loop stood still, and so did the
// callbacks.
constexpr std::chrono::milliseconds kLongestGap{50};

std::atomic<uint64_t> arrivals{0};

// Never destroyed: workers may still be running when the process exits.
Ledger& ledger() {
  static Ledger& all = *std::make_unique<Ledger>().release();
  return all;
}

// Sums of any number of claims stay far from overflow.
int64_t whole(double bytes) { return bytes > 0 ? static_cast<int64_t>(std::min(bytes, 0x1p53)) : 0; }

}  // namespace

double totalByteLimit() {
  std::lock_guard lock(ledger().mutex);
  return static_cast<double>(ledger().limit);
}

void setTotalByteLimit(double bytes) {
  std::lock_guard lock(ledger().mutex);
  ledger().limit = whole(bytes);
}

double claimedBytes() {
  std::lock_guard lock(ledger().mutex);
  return static_cast<double>(ledger().held);
}

Claim::Claim(int depth) : place_(-depth, arrivals++) {}

Claim::~Claim() {
  std::lock_guard lock(ledger().mutex);
  enter(kNew);
  ledger().held -= held_;
  if (overtook_) ledger().heldByOvertakers -= held_;
}

void Claim::enter(State state) {
  Ledger& all = ledger();
  if (state_ == kWaiting) {
    all.line.erase(place_);
    all.lacking.erase(all.lacking.find(lacking_));
    all.heldByWaiting -= held_;
  }
  if (!overtook_) {
    if (state_ == kActive) all.stall = {}, all.lastCounted = Clock::now();
    if (state_ != kNew) --all.count[state_];
    if (state != kNew) ++all.count[state];
  }
  state_ = state;
}

void Claim::raise(int64_t total) {
  const int64_t more = std::max<int64_t>(total - held_, 0);
  held_ += more;
  ledger().held += more;
  if (overtook_) ledger().heldByOvertakers += more;
}

bool Claim::hold(double total) {
  Ledger& all = ledger();
  std::lock_guard lock(all.mutex);
  const int64_t more = whole(total) - held_;
  const int64_t spokenFor = all.line.empty() ? 0 : all.heldByWaiting + held_ + *all.lacking.rbegin();
  const bool alone = all.held == held_, nested = place_.first < 0;
  if (more > 0 && !alone && !nested && std::max(all.held, spokenFor) + more > all.limit) return false;
  if (state_ == kWaiting) enter(kNew);
  raise(whole(total));
  return true;
}

int Claim::request(double total) {
  Ledger& all = ledger();
  std::lock_guard lock(all.mutex);
  const bool askedBefore = state_ == kWaiting, running = state_ == kActive, nested = place_.first < 0;
  enter(kNew);
  if (std::exchange(overtook_, false)) all.heldByOvertakers -= held_;

  const int64_t more = std::max<int64_t>(whole(total) - held_, 0), after = all.held + more;
  const bool first = all.line.empty() || place_ < *all.line.begin();
  const bool plentiful = after <= all.limit / kPlentiful, fits = after <= all.limit;
  const bool idle = all.count[kActive] == 0;
  // Room to work in is better left for input while there is no thread to do the work.
  const auto useful = [&] { return running || after <= all.limit / 2 || pool::hasFreeThread(); };
  const bool inTurn = first && (plentiful || (fits && (askedBefore || running) && useful()));
  const bool nothingToWaitFor = first && idle && (nested || all.count[kPaused] == 0);
  const auto now = Clock::now();
  all.stall += std::min<Clock::duration>(now - std::exchange(all.lastCounted, now), kLongestGap);
  const bool stalled = askedBefore && idle && all.stall > kStall;

  if (!inTurn && !nothingToWaitFor && !stalled) {
    overtook_ = fits && all.heldByOvertakers + held_ + more <= all.limit / kOvertaking;
    if (!overtook_) {
      all.line.insert(place_);
      all.lacking.insert(lacking_ = more);
      all.heldByWaiting += held_;
      enter(kWaiting);
      return kWait;
    }
    all.heldByOvertakers += held_;
  }
  enter(kActive);
  raise(whole(total));
  return plentiful ? kGranted : kGrantedWhileScarce;
}

void Claim::take(double total) {
  std::lock_guard lock(ledger().mutex);
  enter(kActive);
  raise(whole(total));
}

void Claim::setPaused(bool paused) {
  std::lock_guard lock(ledger().mutex);
  enter(paused ? kPaused : kActive);
}

}  // namespace eigenpack
