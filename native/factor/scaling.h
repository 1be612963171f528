// A pivot is judged against its column, which means little when the rows have different units. So what is factored is
// R A C, for diagonal R and C that bring the largest entry of each row and column near 1.
#pragma once

#include "factor/solver.h"

namespace eigenpack::factor {

// R and C. They are powers of two, which round nothing.
struct Scales {
  std::vector<double> rows, columns;
  // Whether the units of an unsymmetric matrix are so far apart that a scaling which mistook them could cost digits.
  bool isDoubtful = false;

  // Whether they differ so little that the units matter to no more than a digit or two.
  bool isLevel() const;
  // The same of C alone. If so, a solve that is accurate for R A C is also accurate for each row of A.
  bool keepsUnknowns() const;
  // Whether the ratios of C to another's are level.
  bool resembles(const Scales& other) const;
};

// Overwrites a square matrix, a Planned or an OwnedMatrix, with R A C. The result hardly depends on how its rows and
// columns were scaled before. With a symmetry, R = C.
template <class Storage>
Scales equilibrate(Storage& a, Symmetry symmetry);

// Overwrites R A C with A scaled by rows alone, and returns the new scales.
template <class Storage>
Scales rescaleByRows(Storage& a, const Scales& old);

// The same for a symmetric matrix, with R = C as near the given units as the norms of the rows allow. That is the
// better scaling where a matching has to use a diagonal that is nearly zero, as at the centre of a lattice's spectrum.
template <class Storage>
Scales rescaleByNorms(Storage& a, const Scales& old);

}  // namespace eigenpack::factor
