// The kernels behind src/operators.
#include "binding/kernel.h"
#include "factor/combination.h"
#include "factor/definite.h"

namespace eigenpack::binding {
namespace {

using sparse::Budget;
using MatrixPointer = std::shared_ptr<sparse::Matrix>;

struct MatrixRecord {
  MatrixPointer matrix;

  template <class Visit>
  void fields(Visit&& visit) {
    double nnz = static_cast<double>(matrix->count()), bytes = static_cast<double>(matrix->bytes());
    double norm1 = matrix->norm1(), normInf = matrix->normInf();
    visit("nnz", nnz);
    visit("bytes", bytes);
    visit("norm1", norm1);
    visit("normInf", normInf);
    visit("id", matrix);
  }
};

struct InverseRecord {
  std::shared_ptr<sparse::Inverse> inverse;

  template <class Visit>
  void fields(Visit&& visit) {
    double bytes = static_cast<double>(inverse->bytes()), inverseNorm = inverse->norm();
    bool complex = inverse->isComplex();
    std::string method = inverse->method();
    visit("bytes", bytes);
    visit("inverseNorm", inverseNorm);
    visit("complex", complex);
    visit("method", method);
    visit("id", inverse);
  }
};

// The outcome of work under a budget, or the bytes that it would have needed.
template <class T>
struct Budgeted {
  std::optional<T> outcome;
  double needed = 0;

  template <class Work>
  explicit Budgeted(Work&& work) {
    try {
      outcome = work();
    } catch (const sparse::OverBudget& over) {
      needed = over.bytes;
    }
  }

  template <class Visit>
  void fields(Visit&& visit) {
    visit("outcome", outcome);
    visit("needed", needed);
  }
};

template <class Record, class Pointer>
std::optional<Record> recordOf(Pointer resource) {
  return resource ? std::optional(Record{std::move(resource)}) : std::nullopt;
}

template <class T>
auto fromCsr(int rows, int cols, std::span<const int> indptr, std::span<const int> indices, std::span<const T> values) {
  return recordOf<MatrixRecord>(sparse::copyCsr(rows, cols, indptr, indices, values));
}

template <class T>
auto fromBand(int n, int kl, int ku, int ld, std::span<const T> band) {
  return recordOf<MatrixRecord>(sparse::copyBand(n, kl, ku, ld, band));
}

template <class T>
auto fromDense(int rows, int cols, std::span<const T> values) {
  return recordOf<MatrixRecord>(sparse::copyDense(rows, cols, values));
}

MatrixRecord adjoint(MatrixPointer a) { return {a->adjoint()}; }

double distanceFromHermitian(MatrixPointer a) { return a->distanceFromHermitian(); }

template <class T>
void toDense(MatrixPointer a, DenseView<T> zeros) {
  require(zeros.rows == a->rows() && zeros.cols == a->cols(), "matrices of one shape");
  a->addTo(zeros.data, T{1});
}

template <class T>
void apply(std::shared_ptr<sparse::Operator> op, std::span<const T> x, std::span<T> y) {
  require(std::cmp_equal(x.size(), op->cols()) && std::cmp_equal(y.size(), op->rows()),
          "vectors that fit the operator");
  op->apply(x.data(), y.data());
}

std::shared_ptr<sparse::Combination> combine(int n, std::vector<std::optional<MatrixPointer>> terms) {
  std::vector<MatrixPointer> matrices;
  for (const auto& term : terms) matrices.push_back(term.value_or(nullptr));
  return std::make_shared<sparse::Combination>(n, std::move(matrices));
}

Budgeted<InverseRecord> factor(std::shared_ptr<sparse::Combination> sum, std::vector<Complex> coefficients,
                               double bytes) {
  return Budgeted<InverseRecord>([&] { return recordOf<InverseRecord>(sum->factor(coefficients, Budget{bytes})); });
}

Budgeted<std::string> definiteness(MatrixPointer a, double bytes) {
  return Budgeted<std::string>([&] { return sparse::definiteness(*a, Budget{bytes}); });
}

const Kernels kernels{
    kernel<&fromCsr<double>, &fromCsr<Complex>>("sparse.fromCsr"),
    kernel<&fromBand<double>, &fromBand<Complex>>("sparse.fromBand"),
    kernel<&fromDense<double>, &fromDense<Complex>>("sparse.fromDense"),
    kernel<&adjoint>("sparse.adjoint"),
    kernel<&distanceFromHermitian>("sparse.distanceFromHermitian"),
    kernel<&toDense<double>, &toDense<Complex>>("sparse.toDense"),
    kernel<&apply<double>, &apply<Complex>>("sparse.apply"),
    kernel<&combine>("sparse.combine"),
    kernel<&factor>("sparse.factor"),
    kernel<&definiteness>("sparse.definiteness"),
};

}  // namespace
}  // namespace eigenpack::binding
