// Eigenvectors of a Schur form or a generalized one. This stands in for ?trevc3 and ?tgevc, which substitute with
// vector operations and take several times as long.
#pragma once

#include <span>

#include "lapack/qz.h"

namespace eigenpack::lapack {

// Multiplies Q by the left eigenvectors of (A, B) and Z by the right ones, stored as by schurEigenvectors. In a
// standard problem B and beta are empty. An indeterminate value leaves its columns as they are.
template <class T>
void formEigenvectors(Pencil<T> form, Quotients values);

}  // namespace eigenpack::lapack
