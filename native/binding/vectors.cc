// The kernels behind src/operators/vectors.ts.
#include "vectors/vectors.h"

#include <array>

#include "binding/kernel.h"
#include "lapack/fortran.h"
#include "vectors/instructions.h"

namespace eigenpack::binding {
namespace {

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

std::string instructionSetName() { return std::array{"portable", "avx2", "avx512"}[instructionSet()]; }

const Kernels kernels{
    kernel<&norm<double>, &norm<Complex>>("vector.norm"),
    kernel<&divide<double>, &divide<Complex>>("vector.divide"),
    kernel<&dot<double>, &dot<Complex>>("vector.dot"),
    kernel<&subtractMultiple<double>, &subtractMultiple<Complex>>("vector.subtractMultiple"),
    kernel<&fillRandom<double>, &fillRandom<Complex>>("vector.fillRandom"),
    kernel<&instructionSetName>("vector.instructionSet"),
};

}  // namespace
}  // namespace eigenpack::binding
