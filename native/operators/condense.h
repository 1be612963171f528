// Static condensation of penalised unknowns p: those whose diagonal entries d in A dwarf everything else in it. Each
// follows the free unknowns f, as x_p = −A_pf x_f / d, and that leaves the pencil
//
//   A_ff − A_fp A_pf / d,   B_ff − (B_fp A_pf + A_fp B_pf) / d,
//
// whose error is of second order in ‖A_ff‖ / d.
#pragma once

#include "operators/matrix.h"

namespace eigenpack::operators {

// The unknowns whose diagonal entries are `gap` times the other diagonal entries and all sums off the diagonal,
// ascending. There are none if condensing them would fill the matrix.
std::vector<int> findPenalties(const Matrix& a, double gap);

// What is left of M, which is A or B. With `hermitian` it is made exactly so.
std::shared_ptr<Matrix> condense(const Matrix& m, const Matrix& a, std::span<const int> penalties, bool hermitian);

}  // namespace eigenpack::operators
