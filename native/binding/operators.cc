// The kernels behind src/operators/native-matrix.ts.
#include "binding/kernel.h"
#include "operators/matrix.h"

namespace eigenpack::binding {
namespace {

using MatrixPointer = std::shared_ptr<operators::Matrix>;

struct MatrixRecord {
  MatrixPointer matrix;

  template <class Visit>
  void fields(Visit&& visit) {
    double nnz = static_cast<double>(matrix->count()), bytes = static_cast<double>(matrix->bytes());
    double norm1 = matrix->norm1();
    visit("nnz", nnz);
    visit("bytes", bytes);
    visit("norm1", norm1);
    visit("id", matrix);
  }
};

std::optional<MatrixRecord> recordOf(MatrixPointer matrix) {
  return matrix ? std::optional(MatrixRecord{std::move(matrix)}) : std::nullopt;
}

template <class T>
auto fromCsr(int rows, int cols, std::span<const int> indptr, std::span<const int> indices, std::span<const T> values) {
  return recordOf(operators::copyCsr(rows, cols, indptr, indices, values));
}

template <class T>
auto fromBand(int n, int kl, int ku, int ld, std::span<const T> band) {
  return recordOf(operators::copyBand(n, kl, ku, ld, band));
}

template <class T>
auto fromDense(int rows, int cols, std::span<const T> values) {
  return recordOf(operators::copyDense(rows, cols, values));
}

MatrixRecord adjoint(MatrixPointer a) { return {a->adjoint()}; }

template <class T>
void toDense(MatrixPointer a, DenseView<T> zeros) {
  require(zeros.rows == a->rows() && zeros.cols == a->cols(), "matrices of one shape");
  a->addTo(zeros.data, T{1});
}

template <class T>
void apply(std::shared_ptr<operators::Operator> op, std::span<const T> x, std::span<T> y) {
  require(std::cmp_equal(x.size(), op->cols()) && std::cmp_equal(y.size(), op->rows()),
          "vectors that fit the operator");
  op->apply(x.data(), y.data());
}

const Kernels kernels{
    kernel<&fromCsr<double>, &fromCsr<Complex>>("sparse.fromCsr"),
    kernel<&fromBand<double>, &fromBand<Complex>>("sparse.fromBand"),
    kernel<&fromDense<double>, &fromDense<Complex>>("sparse.fromDense"),
    kernel<&adjoint>("sparse.adjoint"),
    kernel<&operators::Matrix::distanceFromHermitian>("sparse.distanceFromHermitian"),
    kernel<&toDense<double>, &toDense<Complex>>("sparse.toDense"),
    kernel<&apply<double>, &apply<Complex>>("sparse.apply"),
};

}  // namespace
}  // namespace eigenpack::binding
