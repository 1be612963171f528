// ARPACK keeps a solve's state, and its random seed, in Fortran SAVE variables. So that solves can overlap and nest,
// each has its own set of them.
#pragma once

#include "core/scalar.h"
#include "platform/libraries.h"

namespace eigenpack::arpack {

// Each trailing size_t is the hidden length of a character argument.
using RealAupd = void(int* ido, const char* bmat, const int* n, const char* which, const int* nev, double* tol,
                      double* resid, const int* ncv, double* v, const int* ldv, int* iparam, int* ipntr, double* workd,
                      double* workl, const int* lworkl, int* info, size_t, size_t);
using ComplexAupd = void(int* ido, const char* bmat, const int* n, const char* which, const int* nev, double* tol,
                         Complex* resid, const int* ncv, Complex* v, const int* ldv, int* iparam, int* ipntr,
                         Complex* workd, Complex* workl, const int* lworkl, double* rwork, int* info, size_t, size_t);

// The library in the state in which it was first loaded. It may move between threads, and may be given up in the middle
// of a solve.
class Library {
 public:
  Library();

  // A routine by its symbol: routine<RealAupd>("dsaupd_").
  template <class Signature>
  Signature* routine(const char* name) const {
    return reinterpret_cast<Signature*>(symbol(name));
  }

  template <class Signature, class... Arguments>
  void call(Signature* routine, Arguments... arguments) const {
    arpack_.enter();
    routine(arguments...);
    arpack_.leave();
  }

 private:
  void* symbol(const char* name) const;
  platform::Arpack arpack_;
};

}  // namespace eigenpack::arpack
