// Work on long vectors and tall matrices, for T = double and Complex. It is threaded and vectorised, and its results do
// not depend on the number of threads or on the alignment of the data.
#pragma once

#include <cstdint>

#include "core/scalar.h"
#include "vectors/columns.h"

namespace eigenpack::vectors {

// C = Vᴴ X
template <class T>
void innerProducts(In<T> V, In<T> X, Out<T> C);

// C = Vᴴ X, where X is the last C.cols columns of V. Entries below the diagonal of Vᴴ V are left unspecified.
template <class T>
void gramColumns(In<T> V, Out<T> C);

// xᴴ y
template <class T>
T dot(int n, const T* x, const T* y);

// The 2-norm, free of overflow and underflow. It is not finite when an entry is not.
template <class T>
double norm(int n, const T* x);

// y = x / divisor, where y may be x.
template <class T>
void divide(int n, const T* x, double divisor, T* y);

// Y = V C, where Y does not overlap V.
template <class T>
void multiply(In<T> V, In<T> C, Out<T> Y);

// Y -= V C, where Y does not overlap V.
template <class T>
void subtractProduct(In<T> V, In<T> C, Out<T> Y);

// Overwrites C.cols columns of V, from column `target` on, with V C, without a second copy of V. C has V.cols rows.
template <class T>
void multiplyInPlace(Out<T> V, In<T> C, int target = 0);

// One pass of Gram–Schmidt: h = Vᴴ w, and w -= V h. Returns the norm of what is left.
template <class T>
double project(In<T> V, T* w, T* h);

// The same in the inner product xᴴ W y, given W V: h = (W V)ᴴ w, and w -= V h. `h` may be null.
template <class T>
void projectWeighted(In<T> V, In<T> WV, T* w, std::type_identity_t<T>* h = nullptr);

// Gram–Schmidt with reorthogonalization: splits w into V h + beta v, where v is a unit vector orthogonal to the
// orthonormal columns of V, overwrites w with v, and returns beta. When w lies in the span of V to working precision,
// or is not finite, the result is 0 or not finite, and w holds nothing of use. `h` has V.cols entries, or is null.
template <class T>
double orthonormalize(In<T> V, T* w, std::type_identity_t<T>* h);

// Fills x with numbers uniform in (-1, 1). Each pair of `seed` and `stream` gives its own vector.
template <class T>
void fillRandom(int n, T* x, uint64_t seed, uint64_t stream = 0);

}  // namespace eigenpack::vectors
