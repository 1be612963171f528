#include "lapack/corrections.h"

namespace eigenpack::lapack {
namespace {

using Run = std::function<void(const Addresses&)>;

// Letters arrive in upper case.
char letter(const void* word) { return *static_cast<const char*>(word); }
int integer(const void* word) { return *static_cast<const int*>(word); }

// For n = 1, ?sbevd takes AB(1, 1) for the matrix, which in upper storage is AB(KD + 1, 1).
template <class Real, size_t Width>
void bandOfOrderOne(Addresses words, const Run& run) {
  enum { kUplo = 1, kN, kKd, kAb };
  int none = 0;
  if (integer(words[kN]) == 1 && letter(words[kUplo]) == 'U') {
    // In a query AB is a stand-in, and the address is never used.
    words[kAb] = static_cast<Real*>(words[kAb]) + Width * integer(words[kKd]);
    words[kKd] = &none;
  }
  run(words);
}

// For n = 2, ?stemr counts the eigenvalues in order of size, which is their order only if the trace is not negative.
// Otherwise it is asked for the other one of −T. M is argument `kM`, and W the next.
template <class Real, size_t kM>
void oneOfTwoByIndex(Addresses words, const Run& run) {
  enum { kRange = 1, kN, kD, kE, kIl = 7, kIu };
  const Real* d = static_cast<Real*>(words[kD]);
  const bool affected = integer(words[kN]) == 2 && letter(words[kRange]) == 'I' &&
                        integer(words[kIl]) == integer(words[kIu]) && d[0] + d[1] < 0;
  if (!affected) return run(words);
  Real diagonal[] = {-d[0], -d[1]}, beside[] = {-*static_cast<Real*>(words[kE]), 0};
  int other = 3 - integer(words[kIl]);
  words[kD] = diagonal;
  words[kE] = beside;
  words[kIl] = words[kIu] = &other;
  run(words);
  Real& value = *static_cast<Real*>(words[kM + 1]);
  if (integer(words[kM]) == 1) value = -value;
}

template <class Real>
Correction correctionOf(std::string_view stem) {
  if (stem == "sbevd" || stem == "sbevd_2stage") return bandOfOrderOne<Real, 1>;
  if (stem == "hbevd" || stem == "hbevd_2stage") return bandOfOrderOne<Real, 2>;
  if (stem == "stemr") return oneOfTwoByIndex<Real, 9>;
  if (stem == "stegr") return oneOfTwoByIndex<Real, 10>;
  return nullptr;
}

}  // namespace

Correction correctionFor(std::string_view routine) {
  const bool single = routine[0] == 's' || routine[0] == 'c';
  return single ? correctionOf<float>(routine.substr(1)) : correctionOf<double>(routine.substr(1));
}

}  // namespace eigenpack::lapack
