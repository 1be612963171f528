// y = A x, where V is T or Complex. The result does not depend on the number of threads.
#pragma once

#include "operators/storage.h"

namespace eigenpack::operators {

template <class T, class V>
void multiply(const Csr<T>& a, const V* x, V* y);

template <class T, class V>
void multiply(const OwnedMatrix<T>& a, const V* x, V* y);

}  // namespace eigenpack::operators
