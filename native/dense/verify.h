// Checks eigenpairs against the problem as it was given, after steps that are not backward stable.
#pragma once

#include "dense/eigensystem.h"

namespace eigenpack::dense {

// Whether each vector has ‖βAx − αBx‖ within a few rounding errors of (β‖A‖ + |α|‖B‖)‖x‖.
template <class T>
bool isBackwardStable(Problem<T> problem, const Eigensystem<T>& system);

// For a matrix whose system has both kinds of vectors: corrects the wanted ones that fail that test, by Newton's
// method. Returns whether all now pass.
template <class T>
bool correctVectors(DenseView<const T> A, Eigensystem<T>& system, Wanted wanted);

// Keeps the values, and replaces the vectors that fail that test by inverse iteration.
template <class T>
void repairVectors(Problem<T> problem, Eigensystem<T>& system);

}  // namespace eigenpack::dense
