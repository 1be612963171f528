// The addresses of the routines in src/lapack's signature table, and of the forms in row_solves.h, whose names end in
// _rows.
#pragma once

#include <span>

namespace eigenpack::lapack {

struct Routine {
  using Address = void (*)();
  const char* name;
  Address address;  // null if the library lacks it
};

std::span<const Routine> routines();

}  // namespace eigenpack::lapack
