// The kernels behind src/sparse/subspace.ts and vectors.ts.
#include "krylov/subspace.h"

#include "binding/kernel.h"
#include "krylov/ordered_schur.h"
#include "lapack/fortran.h"
#include "vectors/vectors.h"

namespace eigenpack::binding {
namespace {

template <class T>
using Basis = std::shared_ptr<iteration::Subspace<T>>;

template <class T>
Basis<T> create(int n, int capacity, bool weighted) {
  return std::make_shared<iteration::Subspace<T>>(n, capacity, weighted);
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

template <class T>
int commonLength(std::span<T> x, std::span<const std::remove_const_t<T>> y) {
  require(x.size() == y.size(), "vectors of one length");
  return lapack::narrow(x.size());
}

template <class T>
double norm(std::span<const T> x) {
  return vectors::norm(lapack::narrow(x.size()), x.data());
}

template <class T>
void divide(std::span<const T> x, double divisor, std::span<T> y) {
  vectors::divide(commonLength(y, x), x.data(), divisor, y.data());
}

template <class T>
Complex dot(std::span<const T> x, std::span<const T> y) {
  return vectors::dot(commonLength(x, y), x.data(), y.data());
}

template <class T>
void subtractMultiple(std::span<T> y, std::vector<T> factor, std::span<const T> x) {
  const int n = commonLength(y, x);
  require(!factor.empty(), "a factor");
  vectors::subtractProduct<T>({x.data(), n}, {factor.data(), 1}, {y.data(), n});
}

template <class T>
void fillRandom(std::span<T> x, int seed, int stream) {
  vectors::fillRandom(lapack::narrow(x.size()), x.data(), seed, stream);
}

const Kernels kernels{
    kernel<&create<double>, &create<Complex>>("subspace.create"),
    kernel<&read<double>, &read<Complex>>("subspace.read"),
    kernel<&coefficients<double>, &coefficients<Complex>>("subspace.coefficients"),
    kernel<&separate<double>, &separate<Complex>>("subspace.separate"),
    kernel<&append<double>, &append<Complex>>("subspace.append"),
    kernel<&combine<double>, &combine<Complex>>("subspace.combine"),
    kernel<&rotate<double>, &rotate<Complex>>("subspace.rotate"),
    kernel<&iteration::orderedSchur<double>, &iteration::orderedSchur<Complex>>("subspace.orderedSchur"),
    kernel<&iteration::orderedQz>("subspace.orderedQz"),
    kernel<&norm<double>, &norm<Complex>>("vector.norm"),
    kernel<&divide<double>, &divide<Complex>>("vector.divide"),
    kernel<&dot<double>, &dot<Complex>>("vector.dot"),
    kernel<&subtractMultiple<double>, &subtractMultiple<Complex>>("vector.subtractMultiple"),
    kernel<&fillRandom<double>, &fillRandom<Complex>>("vector.fillRandom"),
};

}  // namespace
}  // namespace eigenpack::binding
