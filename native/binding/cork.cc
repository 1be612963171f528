// The kernels behind src/nonlinear.
#include "binding/kernel.h"
#include "cork/companion.h"
#include "cork/decomposition.h"
#include "cork/matching.h"
#include "vectors/vectors.h"

namespace eigenpack::binding {
namespace {

using Pointer = std::shared_ptr<cork::Decomposition>;

// The sizes of a decomposition, which each kernel that changes them returns.
struct Sizes {
  int size, locked, vectors, rank, degree;
  double bytes;

  explicit Sizes(const cork::Decomposition& of)
      : size(of.size()),
        locked(of.locked()),
        vectors(of.basis().size()),
        rank(of.basis().rank()),
        degree(of.basis().degree()),
        bytes(static_cast<double>(of.basis().bytes())) {}

  template <class Visit>
  void fields(Visit&& visit) {
    visit("size", size);
    visit("locked", locked);
    visit("vectors", vectors);
    visit("rank", rank);
    visit("degree", degree);
    visit("bytes", bytes);
  }
};

Pointer create(int n, cork::Tail tail, int steps) {
  return std::make_shared<cork::Decomposition>(n, std::move(tail), steps);
}

// Without `given`, the vector is the random one of that seed and stream.
Sizes start(Pointer self, std::vector<Complex> phi, std::optional<std::span<const Complex>> given, double seed,
            int stream) {
  const int n = self->basis().order();
  require(seed >= 0 && seed < 0x1p64 && (!given || std::ssize(*given) == n), "a seed, or a vector to fit");
  Buffer<Complex> q(n);
  if (given) {
    std::ranges::copy(*given, q.data());
  } else {
    vectors::fillRandom(n, q.data(), static_cast<uint64_t>(seed), stream);
  }
  self->start(phi, std::move(q));
  return Sizes(*self);
}

Sizes step(Pointer self, cork::Terms terms, std::shared_ptr<operators::Operator> inverse, cork::Rule rule,
           Complex shift) {
  self->step(terms, *inverse, rule, shift);
  return Sizes(*self);
}

std::vector<double> growth(Pointer self, std::vector<Complex> points) { return self->growth(points); }

Sizes restart(Pointer self, std::vector<int> keep, int lockable) {
  self->restart(keep, lockable);
  return Sizes(*self);
}

Sizes close(Pointer self, std::vector<int> keep) {
  self->close(keep);
  return Sizes(*self);
}

// Copies of Q, the unfolded U, H and K, from which the identity of the decomposition can be checked.
std::vector<std::vector<Complex>> quadruple(Pointer self) {
  const auto copy = [](vectors::Columns<const Complex> A, int rows, int cols) {
    std::vector<Complex> entries;
    for (int j = 0; j < cols; ++j) entries.insert(entries.end(), A.column(j), A.column(j) + rows);
    return entries;
  };
  const auto Q = self->basis().Q();
  const OwnedMatrix<Complex> U = self->basis().unfolded();
  const int j = self->size();
  return {copy(Q, Q.rows, Q.cols), copy(U.view(), U.rows, U.cols), copy(self->H(), j + 1, j),
          copy(self->K(), j + 1, j)};
}

const Kernels kernels{
    kernel<&create>("cork.create"),
    kernel<&start>("cork.start"),
    kernel<&step>("cork.step"),
    kernel<&cork::Decomposition::analyze>("cork.analyze"),
    kernel<&cork::Decomposition::ritzVector>("cork.ritzVector"),
    kernel<&growth>("cork.growth"),
    kernel<&restart>("cork.restart"),
    kernel<&close>("cork.close"),
    kernel<&quadruple>("cork.quadruple"),
    kernel<&cork::usedColumns>("cork.usedColumns"),
    kernel<&cork::solveError>("cork.solveError"),
    kernel<&cork::residualNorms>("cork.residualNorms"),
    kernel<&cork::equilibrate>("cork.equilibrate"),
    kernel<&cork::rowSums>("cork.rowSums"),
    kernel<&cork::rowwiseErrors>("cork.rowwiseErrors"),
    kernel<&cork::rowRatios>("cork.rowRatios"),
    kernel<&cork::triplets>("cork.triplets"),
    kernel<&cork::bilinearForms>("cork.bilinearForms"),
    kernel<&cork::newtonStep>("cork.newtonStep"),
    kernel<&cork::assemble<double>, &cork::assemble<Complex>>("cork.assemble"),
    kernel<&cork::isSingular>("cork.isSingular"),
    kernel<&cork::deflateZeros<double>, &cork::deflateZeros<Complex>>("cork.deflateZeros"),
    kernel<&cork::extractBlocks>("cork.extractBlocks"),
};

}  // namespace
}  // namespace eigenpack::binding
