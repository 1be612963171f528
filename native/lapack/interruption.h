// Lets an aborted job out of a LAPACK routine, which has no way to be stopped.
//
// Every long loop of LAPACK calls a matrix product, a plane rotation or dlamch. The addon replaces those (see
// overrides.h) by forms that first pass a checkpoint, whose exception unwinds through the Fortran frames. These own
// nothing, as their workspace is the caller's. ARPACK and SuperLU keep state, so they must not run inside the scope.
#pragma once

namespace eigenpack::lapack {

// Inside this scope, any BLAS or LAPACK call of this thread may throw as checkpoint() does, leaving its arrays spoilt.
class Interruptible {
 public:
  Interruptible();
  ~Interruptible();
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;

 private:
  bool outer_;
};

// For a replaced routine that is about to do this many multiplications.
void interruptionPoint(double work);

}  // namespace eigenpack::lapack
