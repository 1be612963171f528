// The memory of all calls in the process, held to one limit. src/runtime/room.ts does the waiting.
//
// A call holds its input from the start, and asks for the rest before it works. Calls are served oldest first, except
// that nested calls go to the front and small ones may overtake. A call that waiting cannot help goes over the limit.
#pragma once

#include <cstdint>
#include <utility>

#include "core/resource.h"

namespace eigenpack {

double totalByteLimit();
void setTotalByteLimit(double bytes);

// What all calls hold now.
double claimedBytes();

// One call's part. It is given back on destruction, so also when a worker is terminated.
class Claim final : public Resource {
 public:
  enum Answer { kWait, kGranted, kGrantedWhileScarce };

  // `depth` counts the calls from inside whose callbacks this one was made.
  explicit Claim(int depth);
  ~Claim() override;
  size_t bytes() const override { return 0; }

  // Raises the claim for input that is about to be copied. Fails if that is over the limit, or would leave an older
  // call no room to run in.
  bool hold(double total);

  // Asks to raise the claim, and stays in line until that is granted. Unless memory is plentiful the first request is
  // put off, so that calls which are made together have their input held before any takes room to work in.
  int request(double total);

  // Raises the claim for a call that cannot wait.
  void take(double total);

  // Marks the call as waiting for the user's code, which may in turn be waiting for another call.
  void setPaused(bool paused);

 private:
  enum State { kNew, kWaiting, kActive, kPaused, kStates };
  friend struct Ledger;

  void enter(State state);
  void raise(int64_t total);

  const std::pair<int, uint64_t> place_;  // in the line
  State state_ = kNew;
  int64_t held_ = 0, lacking_ = 0;
  bool overtook_ = false;
};

}  // namespace eigenpack
