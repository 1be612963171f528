#include "lapack/interruption.h"

#include "core/job.h"
#include "core/scalar.h"
#include "lapack/overrides.h"

namespace eigenpack::lapack {
namespace {

// The work between checkpoints, and what a scalar routine counts for: its caller goes on to sweep a row or a column.
constexpr double kInterval = 1e6, kSweep = 1e4;

thread_local double unchecked = 0;

}  // namespace

void interruptionPoint(double work) {
  if ((unchecked += work) < kInterval) return;
  unchecked = 0;
  checkpoint();
}

}  // namespace eigenpack::lapack

using namespace eigenpack::lapack;
using eigenpack::Complex;

#pragma GCC visibility push(default)
extern "C" {

#define EXPORT(Result, NAME, PARAMETERS, ARGUMENTS)              \
  Result NAME PARAMETERS {                                       \
    static const auto call = replaced<Result PARAMETERS>(#NAME); \
    interruptionPoint(kSweep);                                   \
    return call ARGUMENTS;                                       \
  }
EXPORT(double, dlamch_, (const char* which, size_t), (which, 1))
EXPORT(double, dlapy2_, (const double* x, const double* y), (x, y))
EXPORT(void, dlartg_, (const double* f, const double* g, double* c, double* s, double* r), (f, g, c, s, r))
EXPORT(void, zlartg_, (const Complex* f, const Complex* g, double* c, Complex* s, Complex* r), (f, g, c, s, r))
}
#pragma GCC visibility pop
