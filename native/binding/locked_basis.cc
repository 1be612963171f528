// The kernels on the converged part of an iteration.
#include "krylov/locked_basis.h"

#include "binding/kernel.h"
#include "krylov/ordered_schur.h"

namespace eigenpack::binding {
namespace {

using krylov::LockedBasis;

template <class T>
auto create(int n, int capacity, bool weighted) {
  return std::make_shared<LockedBasis<T>>(n, capacity, weighted);
}

const Kernels kernels{
    kernel<&create<double>, &create<Complex>>("subspace.create"),
    kernel<&LockedBasis<double>::read, &LockedBasis<Complex>::read>("subspace.read"),
    kernel<&LockedBasis<double>::coefficients, &LockedBasis<Complex>::coefficients>("subspace.coefficients"),
    kernel<&LockedBasis<double>::separate, &LockedBasis<Complex>::separate>("subspace.separate"),
    kernel<&LockedBasis<double>::append, &LockedBasis<Complex>::append>("subspace.append"),
    kernel<&LockedBasis<double>::store, &LockedBasis<Complex>::store>("subspace.store"),
    kernel<&LockedBasis<double>::adopt, &LockedBasis<Complex>::adopt>("subspace.adopt"),
    kernel<&LockedBasis<double>::truncate, &LockedBasis<Complex>::truncate>("subspace.truncate"),
    kernel<&LockedBasis<double>::project, &LockedBasis<Complex>::project>("subspace.project"),
    kernel<&LockedBasis<double>::combine, &LockedBasis<Complex>::combine>("subspace.combine"),
    kernel<&LockedBasis<double>::rotate, &LockedBasis<Complex>::rotate>("subspace.rotate"),
    kernel<&krylov::orderedSchur<double>, &krylov::orderedSchur<Complex>>("subspace.orderedSchur"),
    kernel<&krylov::orderedQz>("subspace.orderedQz"),
};

}  // namespace
}  // namespace eigenpack::binding
