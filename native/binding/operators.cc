// The kernels behind src/operators/native-matrix.ts and equilibrate.ts.
#include "binding/kernel.h"
#include "operators/bordered.h"
#include "operators/condense.h"
#include "operators/equilibrate.h"
#include "operators/strips.h"

namespace eigenpack::binding {
namespace {

using MatrixPointer = std::shared_ptr<operators::Matrix>;

struct MatrixRecord {
  MatrixPointer matrix;

  template <class Visit>
  void fields(Visit&& visit) {
    double nnz = static_cast<double>(matrix->count()), bytes = static_cast<double>(matrix->bytes());
    double norm1 = matrix->norm1(), typicalNorm = matrix->typicalNorm();
    visit("nnz", nnz);
    visit("bytes", bytes);
    visit("norm1", norm1);
    visit("typicalNorm", typicalNorm);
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

MatrixRecord bordered(MatrixPointer m, MatrixPointer mh) { return {operators::bordered(*m, *mh)}; }

MatrixRecord signature(int n, int negatives) { return {operators::signature(n, negatives)}; }

MatrixRecord scaled(MatrixPointer a, std::span<const int> rows, std::span<const int> cols) {
  return {a->scaled(rows, cols)};
}

struct OperatorRecord {
  std::shared_ptr<operators::Operator> op;

  template <class Visit>
  void fields(Visit&& visit) {
    double bytes = static_cast<double>(op->bytes());
    visit("bytes", bytes);
    visit("id", op);
  }
};

std::optional<OperatorRecord> inStrips(MatrixPointer a, double mostBytes) {
  require(mostBytes >= 0 && mostBytes <= static_cast<double>(a->bytes()), "no more room than the matrix takes");
  auto strips = operators::inStrips(a, static_cast<size_t>(mostBytes));
  return strips ? std::optional(OperatorRecord{std::move(strips)}) : std::nullopt;
}

std::vector<int> findPenalties(MatrixPointer a, double gap) { return operators::findPenalties(*a, gap); }

MatrixRecord condense(MatrixPointer m, MatrixPointer a, std::span<const int> penalties, bool hermitian) {
  return {operators::condense(*m, *a, penalties, hermitian)};
}

std::vector<Complex> diagonalAt(MatrixPointer a, std::span<const int> places) {
  std::vector<Complex> entries;
  for (const int i : places) {
    require(i >= 0 && i < std::min(a->rows(), a->cols()), "places on the diagonal");
    entries.push_back(a->at(i, i));
  }
  return entries;
}

using MatrixOrIdentity = std::optional<MatrixPointer>;

const operators::Matrix* ofOrder(int n, const MatrixOrIdentity& a) {
  require(n >= 0 && (!a || ((*a)->rows() == n && (*a)->cols() == n)), "square matrices of one order");
  return a ? a->get() : nullptr;
}

auto alignRows(int n, MatrixPointer a, MatrixPointer b) {
  return operators::alignRows(n, *ofOrder(n, a), *ofOrder(n, b));
}

MatrixRecord withRowsAt(MatrixPointer a, std::span<const int> places) { return {a->withRowsAt(places)}; }

// Of A − λB, whose eigenvalues have about the size `ratio`, for those near `near`.
auto equilibrate(int n, MatrixPointer a, MatrixOrIdentity b, double ratio, Complex near, bool leadsWithA,
                 bool hermitian) {
  const operators::Matrix *A = ofOrder(n, a), *B = ofOrder(n, b);
  const operators::Term terms[] = {{A, leadsWithA ? 1 : 1 / ratio, leadsWithA, near == 0.0 ? nullptr : B, near},
                                   {B, leadsWithA ? ratio : 1, !leadsWithA}};
  return operators::equilibrate(n, terms, hermitian);
}

double typicalRatio(int n, MatrixOrIdentity a, MatrixOrIdentity b) {
  return operators::typicalRatio(n, ofOrder(n, a), ofOrder(n, b));
}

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

template <class T>
void applyBlock(std::shared_ptr<operators::Operator> op, DenseView<const T> X, DenseView<T> Y) {
  require(X.rows == op->cols() && Y.rows == op->rows() && X.cols == Y.cols, "columns that fit the operator");
  preferHugePages(Y.data, Y.size() * sizeof(T));
  op->applyBlock(vectors::Columns<const T>(X), vectors::Columns<T>(Y));
}

const Kernels kernels{
    kernel<&fromCsr<double>, &fromCsr<Complex>>("sparse.fromCsr"),
    kernel<&fromBand<double>, &fromBand<Complex>>("sparse.fromBand"),
    kernel<&fromDense<double>, &fromDense<Complex>>("sparse.fromDense"),
    kernel<&adjoint>("sparse.adjoint"),
    kernel<&signature>("sparse.signature"),
    kernel<&bordered>("sparse.bordered"),
    kernel<&operators::Matrix::distanceFromHermitian>("sparse.distanceFromHermitian"),
    kernel<&operators::Matrix::localAsymmetry>("sparse.localAsymmetry"),
    kernel<&operators::Matrix::magnitudeOfProduct>("sparse.magnitudeOfProduct"),
    kernel<&operators::Matrix::gershgorin>("sparse.gershgorin"),
    kernel<&alignRows>("sparse.alignRows"),
    kernel<&withRowsAt>("sparse.withRowsAt"),
    kernel<&scaled>("sparse.scaled"),
    kernel<&inStrips>("sparse.inStrips"),
    kernel<&findPenalties>("sparse.findPenalties"),
    kernel<&condense>("sparse.condense"),
    kernel<&diagonalAt>("sparse.diagonalAt"),
    kernel<&equilibrate>("sparse.equilibrate"),
    kernel<&typicalRatio>("sparse.typicalRatio"),
    kernel<&operators::scaleVector>("sparse.scaleVector"),
    kernel<&toDense<double>, &toDense<Complex>>("sparse.toDense"),
    kernel<&apply<double>, &apply<Complex>>("sparse.apply"),
    kernel<&applyBlock<double>, &applyBlock<Complex>>("sparse.applyBlock"),
};

}  // namespace
}  // namespace eigenpack::binding
