// In a badly scaled problem, errors of ε‖A‖ swamp the diagonal of a Schur form. Values that are known from elsewhere
// are written there instead, wherever that is a change of no more than the same size.
#pragma once

#include <vector>

#include "dense/form.h"

namespace eigenpack::dense {

// Given unitary factors and values, makes S and T the triangular parts of QᴴAZ and QᴴBZ, with those values. Returns how
// many of their leading columns are backward stable. The matrices are in the safe range.
template <class T>
int triangularize(DenseView<T> A, DenseView<T> B, Form<T> form);

// Gives a Schur form these values, row by row, where its own differ from them. Returns false, and leaves it as it was,
// if that is not backward stable.
template <class T>
bool imposeValues(Form<T> form, std::span<const Complex> values);

// The same by deflation, which needs no form to start from: S and T may be full, or have the values in another order.
// It multiplies the factors that are there.
template <class T>
bool rebuildForm(Form<T> form, std::span<const Complex> values);

// Makes a backward stable form of a full pencil, with as many infinite values as these, and finite ones that are yet
// to be compared with them. It multiplies the factors that are there.
template <class T>
bool wideForm(Form<T> form, std::span<const Complex> values);

// Puts the right values in the order of those found, each in the place of the nearest. The first `trusted` of those
// found are right as they are. With `paired`, conjugates stay adjacent. Returns false if there is no such order.
bool matchValues(std::span<const Complex> found, int trusted, bool paired, std::span<Complex> right);

// Whether β/‖B‖ is the larger of it and α/‖A‖, and so the better known.
inline bool dominatesB(Complex value, double normA, double normB) { return std::abs(value) * normB <= normA; }

}  // namespace eigenpack::dense
