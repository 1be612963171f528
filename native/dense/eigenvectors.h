// Eigenvectors of a Schur form or a generalized one. This stands in for ?trevc3 and ?tgevc, which substitute with
// vector operations and are slower at every order.
#pragma once

#include <span>

#include "dense/matrices.h"
#include "lapack/qz.h"

namespace eigenpack::dense {

// Multiplies Q by the left eigenvectors of (A, B) and Z by the right ones. They are not normalized, and a real pair's
// two columns hold the real and imaginary parts of its first vector. In a standard problem B and beta are empty. An
// indeterminate value leaves its columns as they are.
template <class T>
void formEigenvectors(Pencil<T> form, Quotients values);

}  // namespace eigenpack::dense
