#include "core/crowding.h"

#include <algorithm>
#include <atomic>

#include "platform/system.h"

namespace eigenpack {
namespace {

using platform::processorTime;
using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

std::atomic<Clock::time_point> soloUntil{};
std::atomic<Clock::duration> lastSpell{};

// A passing disturbance costs a short spell. One that is still there when the spell ends makes the next one longer.
void goSolo(Clock::time_point now, Clock::duration lost) {
  const Clock::time_point until = soloUntil;
  if (now < until) return;
  const bool persists = now - lost < until + 20ms;
  const Clock::duration spell = std::min<Clock::duration>(persists ? 4 * lastSpell.load() : lost, 200ms);
  lastSpell = spell;
  soloUntil = now + spell;
}

// Processor time takes a system call to read, so it is read about once a millisecond.
struct Window {
  Clock::time_point start, end;
  Clock::duration usedAtStart;
};

thread_local Window window;

}  // namespace

bool isCrowded() { return Clock::now() < soloUntil.load(); }

TeamWork::TeamWork() {
  if (const auto now = Clock::now(); now - window.end > kLongestGap) window = {now, now, processorTime()};
}

TeamWork::~TeamWork() {
  const auto now = window.end = Clock::now();
  const auto length = now - window.start;
  if (length < 1ms) return;
  const auto used = processorTime();
  const auto lost = length - (used - window.usedAtStart);
  if (lost > 500us && lost > length / 4) goSolo(now, lost);
  window = {now, now, used};
}

}  // namespace eigenpack
