// The kernels on the converged part of an iteration.
#include "krylov/locked_basis.h"

#include "binding/kernel.h"
#include "krylov/ordered_schur.h"

namespace eigenpack::binding {
namespace {

template <class T>
using Basis = std::shared_ptr<krylov::LockedBasis<T>>;

template <class T>
Basis<T> create(int n, int capacity, bool weighted) {
  return std::make_shared<krylov::LockedBasis<T>>(n, capacity, weighted);
}

template <class T>
void read(Basis<T> Q, int j, std::span<T> x) {
  Q->read(j, x);
}

template <class T>
std::vector<T> coefficients(Basis<T> Q, std::span<const T> x, bool weighted) {
  return Q->coefficients(x, weighted);
}

template <class T>
double separate(Basis<T> Q, std::span<T> x) {
  return Q->separate(x);
}

template <class T>
bool append(Basis<T> Q, std::span<const T> x, std::span<const T> Wx) {
  return Q->append(x, Wx);
}

template <class T>
void combine(Basis<T> Q, std::span<const double> c, std::span<double> x) {
  Q->combine(c, x);
}

template <class T>
void rotate(Basis<T> Q, DenseView<const T> C) {
  Q->rotate(C);
}

const Kernels kernels{
    kernel<&create<double>, &create<Complex>>("subspace.create"),
    kernel<&read<double>, &read<Complex>>("subspace.read"),
    kernel<&coefficients<double>, &coefficients<Complex>>("subspace.coefficients"),
    kernel<&separate<double>, &separate<Complex>>("subspace.separate"),
    kernel<&append<double>, &append<Complex>>("subspace.append"),
    kernel<&combine<double>, &combine<Complex>>("subspace.combine"),
    kernel<&rotate<double>, &rotate<Complex>>("subspace.rotate"),
    kernel<&krylov::orderedSchur<double>, &krylov::orderedSchur<Complex>>("subspace.orderedSchur"),
    kernel<&krylov::orderedQz>("subspace.orderedQz"),
};

}  // namespace
}  // namespace eigenpack::binding
