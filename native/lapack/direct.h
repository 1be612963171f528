// The short way into a routine, for calls with nothing unusual about them. src/lapack/direct.ts checks the scalars and
// writes a plan of what each array must be. Arrays that fall short of it are left untouched, and the call is declined:
// src/lapack/call.ts then looks closer, and either words the error or makes the call itself.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "lapack/call.h"

namespace eigenpack::lapack {

inline constexpr size_t kMaxArrays = 20;

enum class NumberType : int { Single, Double, Integer };

// One array argument: `count` runs of `run` elements, `ld` apart. Lengths count elements, of `width` numbers each.
struct ArrayPlan {
  enum Flag : int {
    Absent = 1,       // not referenced: `spare` zeros stand in for it
    Written = 2,      // the routine may change it
    Zeroed = 4,       // it starts as zeros
    Bounded = 8,      // no number may exceed `bound` in size, or be NaN
    Trusted = 16,     // its contents are checked, so no other thread may reach them
    Transposed = 32,  // the runs are rows
    Conjugated = 64,  // the routine works on its conjugate
    Factor = 128,     // a solve's triangular factor, whose diagonal starts at `first` and goes on by `step`
    Workspace = 256,  // the routine gets `ld` private elements, of which `step` from `first` on come back
    Sized = 512,      // a workspace that is as long as the next argument says
    Queried = 1024,   // a sized workspace that is no shorter than the routine asks for
  };

  int position;
  NumberType type;
  int width;
  int flags;
  int run, count, ld;
  int spare;  // the elements past its end that the routine may touch
  int first, step;
  double bound;

  bool is(int flag) const { return flags & flag; }
};

struct Plan {
  Frame frame;
  std::array<ArrayPlan, kMaxArrays> arrays;
  Addresses addresses;  // kept here, since clearing a fresh list takes a tenth of a small call
};

// The caller's array, which is of the plan's type. The last two fields are needed only of one that is trusted or needs
// spare elements.
struct Given {
  std::byte* data;
  size_t bytes;
  size_t bytesAfter;  // in its buffer
  bool shared;
};

// Returns nothing if it declines. Workspaces and copies are cut from `block`.
std::optional<Rejection> callDirectly(Plan& plan, std::span<const Given> given, std::span<std::byte> block);

}  // namespace eigenpack::lapack
