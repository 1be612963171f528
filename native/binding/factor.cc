// The kernels behind src/operators/factor.ts.
#include "binding/budgeted.h"
#include "binding/kernel.h"
#include "factor/combination.h"
#include "factor/definite.h"

namespace eigenpack::binding {
namespace {

using factor::Budget;
using MatrixPointer = std::shared_ptr<operators::Matrix>;

struct InverseRecord {
  std::shared_ptr<factor::Inverse> inverse;

  template <class Visit>
  void fields(Visit&& visit) {
    double bytes = static_cast<double>(inverse->bytes()), inverseNorm = inverse->norm;
    bool complex = inverse->isComplex();
    std::string method = inverse->description.method, kind = inverse->description.kind;
    visit("bytes", bytes);
    visit("inverseNorm", inverseNorm);
    visit("complex", complex);
    visit("method", method);
    visit("kind", kind);
    visit("inertia", inverse->description.inertia);
    visit("id", inverse);
  }
};

std::shared_ptr<factor::Combination> combine(int n, std::vector<std::optional<MatrixPointer>> terms) {
  std::vector<MatrixPointer> matrices;
  for (const auto& term : terms) matrices.push_back(term.value_or(nullptr));
  return std::make_shared<factor::Combination>(n, std::move(matrices));
}

Budgeted<InverseRecord> factor(std::shared_ptr<factor::Combination> sum, std::vector<Complex> coefficients,
                               double bytes, bool hermitian) {
  return Budgeted<InverseRecord>([&] {
    auto inverse = sum->factor(coefficients, Budget{bytes}, hermitian);
    return inverse ? std::optional(InverseRecord{std::move(inverse)}) : std::nullopt;
  });
}

Budgeted<factor::Inertia> inertia(std::shared_ptr<factor::Combination> sum, std::vector<Complex> coefficients,
                                  double bytes) {
  return Budgeted<factor::Inertia>([&] { return sum->inertia(coefficients, Budget{bytes}); });
}

template <class T>
void solveInPlace(std::shared_ptr<factor::Inverse> inverse, DenseView<T> B) {
  require(B.rows == inverse->rows(), "right-hand sides that fit the factors");
  inverse->applyBlock(vectors::Columns<const T>(B), vectors::Columns<T>(B));
}

Complex logDeterminant(std::shared_ptr<factor::Inverse> inverse) { return inverse->logDeterminant(); }

Budgeted<std::string> definiteness(MatrixPointer a, double bytes) {
  return Budgeted<std::string>([&] { return factor::definiteness(*a, Budget{bytes}); });
}

const Kernels kernels{
    kernel<&combine>("sparse.combine"),
    kernel<&factor>("sparse.factor"),
    kernel<&inertia>("sparse.inertia"),
    kernel<&factor::Combination::estimate>("sparse.estimate"),
    kernel<&solveInPlace<double>, &solveInPlace<Complex>>("sparse.solveInPlace"),
    kernel<&logDeterminant>("sparse.logDeterminant"),
    kernel<&definiteness>("sparse.definiteness"),
};

}  // namespace
}  // namespace eigenpack::binding
