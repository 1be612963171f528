// A sparse matrix laid out for many products with one vector, where its entries lie in runs along diagonals. Stencils,
// structured meshes, spin chains and Kronecker sums have such runs.
//
// The rows are cut into slices of eight. A strip is what one diagonal has in one slice: eight coefficients, with zeros
// for the entries that it lacks, which multiply eight neighbouring entries of x. That takes one vector instruction and
// no gathering. Strips with the same coefficients share them, so the matrix of a model with few constants shrinks
// severalfold.
#pragma once

#include "operators/matrix.h"

namespace eigenpack::operators {

// The same operator as `matrix`, up to the order of its sums. Null if the matrix is dense, if its strips would be
// mostly empty, or if they would take more than `mostBytes`.
std::shared_ptr<Operator> inStrips(std::shared_ptr<Matrix> matrix, size_t mostBytes);

}  // namespace eigenpack::operators
