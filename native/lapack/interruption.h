// Lets an aborted job out of a LAPACK routine, which has no way to be stopped.
//
// Every long loop of LAPACK calls a matrix product, a plane rotation or dlamch. The addon replaces those (see
// overrides.h) by forms that first pass a checkpoint, whose exception unwinds through the Fortran frames. These own
// nothing, as their workspace is the caller's; a copy of ARPACK is reset before its next use, and SuperLU's memory
// belongs to its session. So in a job any BLAS or LAPACK call may throw, and leaves its arrays spoilt if it does.
#pragma once

namespace eigenpack::lapack {

// For a replaced routine that is about to do this many multiplications.
void interruptionPoint(double work);

}  // namespace eigenpack::lapack
