// This file may include no declaration of a Fortran routine, since it gives them all one type.
#include "lapack/routines.h"

#include "lapack/row_solves.h"

#ifdef EIGENPACK_PRIVATE_LIBRARIES
#define ROUTINE(name) extern "C" void name##_();
#else
// Weak, so that the addon still loads with an older library.
#define ROUTINE(name) extern "C" __attribute__((weak)) void name##_();
#endif
#include "lapack/routines.inc"
#undef ROUTINE

namespace eigenpack::lapack {

std::span<const Routine> routines() {
  static const Routine all[] = {
#define ROUTINE(name) {#name, name##_},
#include "lapack/routines.inc"
#undef ROUTINE
#define BY_ROWS(p, stem) {#p #stem "_rows", reinterpret_cast<Routine::Address>(&RowSolves<#p[0]>::stem)}
#define EACH_PRECISION(stem) BY_ROWS(s, stem), BY_ROWS(d, stem), BY_ROWS(c, stem), BY_ROWS(z, stem)
      EACH_PRECISION(getrs),
      EACH_PRECISION(potrs),
      EACH_PRECISION(trtrs),
  };
  return all;
}

}  // namespace eigenpack::lapack
