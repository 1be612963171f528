// A pivot is judged against its column, which means little when the rows have different units. So what is factored is
// R A C, for diagonal R and C that bring the largest entry of each row and column near 1.
#pragma once

#include "factor/solver.h"

namespace eigenpack::factor {

// R and C. They are powers of two, which round nothing.
struct Scales {
  std::vector<double> rows, columns;

  // Whether they differ so little that the units matter to no more than a digit or two.
  bool isLevel() const;
};

// Overwrites a square matrix with R A C. The result hardly depends on how its rows and columns were scaled before. With
// a symmetry, R = C.
template <class T>
Scales equilibrate(Csr<T>& a, Symmetry symmetry);
template <class T>
Scales equilibrate(OwnedMatrix<T>& a, Symmetry symmetry);

}  // namespace eigenpack::factor
