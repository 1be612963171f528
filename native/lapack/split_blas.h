// Threads for LAPACK's algorithms, which make thousands of brief BLAS calls.
//
// OpenBLAS's threads meet at a spinning barrier in each call, so with one core taken by another process a solve is
// twice as slow as on one thread. Here a product is cut into blocks of its result, by its size alone, and the team
// takes them as cores come free. That never waits for an idle thread, and gives the same bits under any load.
#pragma once

namespace eigenpack::lapack {

// Inside this scope, the calling thread's large BLAS calls are shared with the team. Work that is shared already turns
// that off, so that its result does not depend on which thread does it.
class SplitBlas {
 public:
  explicit SplitBlas(bool split = true);
  ~SplitBlas();
  SplitBlas(const SplitBlas&) = delete;
  SplitBlas& operator=(const SplitBlas&) = delete;

 private:
  bool outer_;
};

}  // namespace eigenpack::lapack
