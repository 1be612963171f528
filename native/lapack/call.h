// Calls any Fortran routine of the linked BLAS and LAPACK. It knows nothing of the routine's arguments: src/lapack
// checks them against its signature table, and is the only caller.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <string>

#include "lapack/library.h"

namespace eigenpack::lapack {

// The most arguments that a routine may have, hidden lengths included.
inline constexpr size_t kMaxArguments = 40;

// A scalar argument, or a result. src/lapack/frame.ts fills these.
struct alignas(8) Slot {
  std::byte bytes[16];
};

enum class Returns : int { Nothing, Single, Double, Integer, SingleComplex, DoubleComplex };

// What src/lapack/frame.ts writes before a call.
struct Frame {
  std::array<Slot, kMaxArguments> slots;
  double result[2];  // a function's value, with its imaginary part
  int routine;       // from findRoutine
  int count;         // the arguments, with INFO
  int letters;       // how many of them are characters
  Returns returns;
  int threaded;
  int unused;
};

// A SELECT argument. Fortran passes it `arity` scalars of `width` reals each, which `decide` gets in one list.
struct Selector {
  size_t position;
  size_t arity;
  size_t width;
  bool single;
  std::function<bool(std::span<const double>)> decide;
};

// Argument k is the array at this address or, where that is null, slot k of the frame.
using Addresses = std::array<void*, kMaxArguments>;

// The number of a routine of the signature table, or −1 if the library lacks it.
int findRoutine(std::string name);

// Returns the argument that the routine refused, if any. What the selector throws is rethrown once the routine has
// ended.
Rejection callFortran(Frame& frame, Addresses& arrays, const Selector* selector = nullptr);

}  // namespace eigenpack::lapack
