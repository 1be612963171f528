// y = A x, where V is T or Complex. The result does not depend on the number of threads.
#pragma once

#include "operators/storage.h"
#include "vectors/columns.h"

namespace eigenpack::operators {

template <class T, class V>
void multiply(const Csr<T>& a, const V* x, V* y);

template <class T, class V>
void multiply(const OwnedMatrix<T>& a, const V* x, V* y);

// Y = A X for several columns.
template <class T, class V>
void multiply(const Csr<T>& a, vectors::Columns<const V> X, vectors::Columns<V> Y);

template <class T, class V>
void multiply(const OwnedMatrix<T>& a, vectors::Columns<const V> X, vectors::Columns<V> Y);

// The same for `width` vectors stored by rows.
template <class T, class V>
void multiplyByRows(const Csr<T>& a, int width, const V* x, V* y);

}  // namespace eigenpack::operators
