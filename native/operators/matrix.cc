#include "operators/matrix.h"

#include <algorithm>

#include "core/error.h"
#include "operators/passes.h"
#include "operators/product.h"
#include "vectors/vectors.h"

namespace eigenpack::operators {
namespace {

using vectors::Columns;

template <class Storage>
constexpr bool kHoldsComplex = kIsComplex<typename Storage::Scalar>;

double largest(const std::vector<double>& sums) {
  return sums.empty() ? 0 : *std::max_element(sums.begin(), sums.end());
}

// The absolute sums of the lines of A − Aᴴ.
template <class T>
std::vector<double> skewSums(const OwnedMatrix<T>& a) {
  std::vector<double> sums(a.rows);
  a.forEach([&](int i, int j, T value) { sums[j] += magnitude(value - conjugate(a(j, i))); });
  return sums;
}

template <class T>
std::vector<double> skewSums(const Csr<T>& a) {
  const Pattern& at = *a.pattern;
  std::vector<double> sums(at.rows);
  // Row j is asked for ascending columns i, so one cursor a row finds every mirror image.
  std::vector<int> cursors(at.indptr);
  a.forEach([&](int i, int j, T value) {
    int& p = cursors[j];
    while (p < at.indptr[j + 1] && at.indices[p] < i) ++p;
    if (p < at.indptr[j + 1] && at.indices[p] == i) {
      sums[i] += magnitude(value - conjugate(a.values[p]));
    } else {
      sums[i] += magnitude(value);
      sums[j] += magnitude(value);
    }
  });
  return sums;
}

template <class T>
Csr<T> zerosLike(const Csr<T>& a) {
  return Csr<T>(a.pattern);
}

template <class T>
OwnedMatrix<T> zerosLike(const OwnedMatrix<T>& a) {
  return {a.rows, a.cols};
}

template <class T>
Csr<T> withRows(const Csr<T>& a, const std::vector<int>& origins) {
  auto pattern = std::make_shared<Pattern>(Pattern{a.rows, a.cols, {0}, {}});
  for (const int i : origins) {
    std::ranges::copy(a.pattern->row(i), std::back_inserter(pattern->indices));
    pattern->indptr.push_back(pattern->count());
  }
  Csr<T> result(pattern);
  T* next = result.values.data();
  for (const int i : origins)
    next = std::copy_n(a.values.data() + a.pattern->indptr[i], a.pattern->row(i).size(), next);
  return result;
}

template <class T>
OwnedMatrix<T> withRows(const OwnedMatrix<T>& a, const std::vector<int>& origins) {
  OwnedMatrix<T> result(a.rows, a.cols);
  a.forEach([&](int i, int j, T) { result(i, j) = a(origins[i], j); });
  return result;
}

double timesPowerOfTwo(double x, int e) { return std::ldexp(x, e); }
Complex timesPowerOfTwo(Complex z, int e) { return {std::ldexp(z.real(), e), std::ldexp(z.imag(), e)}; }

}  // namespace

Matrix::Matrix(Storage storage, bool banded) : storage_(std::move(storage)), banded_(banded) {
  Buffer<double> sums(cols());
  visit([&]<class S>(const S& a) {
    if constexpr (kIsSparse<S>) hermitianBounds_ = boundsIfMirrored(a, sums);
  });
  if (!hermitianBounds_) {
    std::ranges::fill(sums, 0);
    addColumnSums(sums);
  }
  const std::span<double> nonzero(sums.begin(), std::remove(sums.begin(), sums.end(), 0));
  if (nonzero.empty()) return;
  norm1_ = *std::ranges::max_element(nonzero);
  std::ranges::nth_element(nonzero, nonzero.begin() + nonzero.size() / 4);
  typicalNorm_ = nonzero[nonzero.size() / 4];
}

void Matrix::addColumnSums(std::span<double> sums) const {
  visit([&](const auto& a) { a.forEach([&](int, int j, auto value) { sums[j] += magnitude(value); }); });
}

int Matrix::rows() const {
  return visit([](const auto& a) { return a.rows; });
}

int Matrix::cols() const {
  return visit([](const auto& a) { return a.cols; });
}

bool Matrix::isComplex() const {
  return visit([]<class S>(const S&) { return kHoldsComplex<S>; });
}

size_t Matrix::bytes() const {
  return visit([](const auto& a) { return a.bytes(); });
}

size_t Matrix::count() const {
  return visit([](const auto& a) { return a.size(); });
}

std::shared_ptr<const Pattern> Matrix::pattern() const {
  if (const auto* a = std::get_if<Csr<double>>(&storage_)) return a->pattern;
  if (const auto* a = std::get_if<Csr<Complex>>(&storage_)) return a->pattern;
  return nullptr;
}

void Matrix::apply(const double* x, double* y) { applyBlock(Columns(x, cols()), Columns(y, rows())); }
void Matrix::apply(const Complex* x, Complex* y) { applyBlock(Columns(x, cols()), Columns(y, rows())); }

void Matrix::applyBlock(Columns<const double> X, Columns<double> Y) {
  require(!isComplex(), "a complex matrix takes complex vectors");
  visit([&]<class S>(const S& a) {
    if constexpr (!kHoldsComplex<S>) multiply(a, X, Y);
  });
}

void Matrix::applyBlock(Columns<const Complex> X, Columns<Complex> Y) {
  visit([&](const auto& a) { multiply(a, X, Y); });
}

void Matrix::applyByRows(int width, const double* x, double* y) {
  if (const auto* a = std::get_if<Csr<double>>(&storage_)) return multiplyByRows(*a, width, x, y);
  Operator::applyByRows(width, x, y);
}

void Matrix::applyByRows(int width, const Complex* x, Complex* y) {
  if (const auto* a = std::get_if<Csr<double>>(&storage_)) return multiplyByRows(*a, width, x, y);
  if (const auto* a = std::get_if<Csr<Complex>>(&storage_)) return multiplyByRows(*a, width, x, y);
  Operator::applyByRows(width, x, y);
}

std::shared_ptr<Matrix> Matrix::adjoint() const {
  return visit([&](const auto& a) { return std::make_shared<Matrix>(adjointOf(a), banded_); });
}

Complex Matrix::at(int i, int j) const {
  return visit([&](const auto& a) { return Complex(a(i, j)); });
}

std::shared_ptr<Matrix> Matrix::scaled(std::span<const int> rows, std::span<const int> cols) const {
  require(std::ssize(rows) == this->rows() && std::ssize(cols) == this->cols(), "an exponent a row and a column");
  return visit([&](const auto& a) {
    auto result = zerosLike(a);
    auto* next = result.entries().data();
    a.forEach([&](int i, int j, auto value) { *next++ = timesPowerOfTwo(value, rows[i] + cols[j]); });
    return std::make_shared<Matrix>(std::move(result), banded_);
  });
}

std::shared_ptr<Matrix> Matrix::withRowsAt(std::span<const int> places) const {
  std::vector<int> origins(rows(), -1);
  require(places.size() == origins.size(), "a place for each row");
  for (int i = 0; i < rows(); ++i) origins.at(places[i]) = i;
  require(std::ranges::count(origins, -1) == 0, "a permutation");
  return visit([&](const auto& a) { return std::make_shared<Matrix>(withRows(a, origins)); });
}

double Matrix::magnitudeOfProduct(std::span<const double> x) const {
  const bool interleaved = std::ssize(x) != cols();
  require(x.size() == (interleaved ? 2 : 1) * size_t(cols()), "a vector that fits the matrix");
  Buffer<double> moduli(interleaved ? cols() : 0), sums(rows());
  for (size_t j = 0; j < moduli.size(); ++j) moduli[j] = magnitude(Complex(x[2 * j], x[2 * j + 1]));
  const double* sizes = interleaved ? moduli.data() : x.data();
  const auto term = [&](int j, auto value) { return magnitude(value) * std::abs(sizes[j]); };
  visit([&]<class S>(const S& a) {
    if constexpr (kIsSparse<S>) {
      forEachRow(a, [&, &at = *a.pattern](int, int i) {
        double sum = 0;
        for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) sum += term(at.indices[p], a.values[p]);
        sums[i] = sum;
      });
    } else {
      a.forEach([&](int i, int j, auto value) { sums[i] += term(j, value); });
    }
  });
  return vectors::norm(rows(), sums.data());
}

double Matrix::localAsymmetry() const {
  require(rows() == cols(), "a square matrix");
  std::vector<double> roots(cols());
  addColumnSums(roots);
  for (double& root : roots) root = std::sqrt(std::max(root, typicalNorm_));
  double most = 0;
  visit([&](const auto& a) {
    a.forEach([&](int i, int j, auto value) {
      most = std::max(most, magnitude(value - conjugate(a(j, i))) / roots[i] / roots[j]);
    });
  });
  return most;
}

std::vector<double> Matrix::gershgorin() const {
  require(rows() == cols(), "a square matrix");
  if (hermitianBounds_) return {hermitianBounds_->begin(), hermitianBounds_->end()};
  std::vector<double> rowSums(rows()), sums(rows()), byRows(3, -INFINITY), byColumns = byRows;
  visit([&](const auto& a) {
    a.forEach([&](int i, int j, auto value) {
      if (i != j) rowSums[i] += magnitude(value), sums[j] += magnitude(value);
    });
    for (int i = 0; i < a.rows; ++i) {
      const double centre[] = {magnitude(a(i, i)), std::real(a(i, i)), -std::real(a(i, i))};
      for (int side = 0; side < 3; ++side) {
        byRows[side] = std::max(byRows[side], centre[side] + rowSums[i]);
        byColumns[side] = std::max(byColumns[side], centre[side] + sums[i]);
      }
    }
  });
  for (int side = 0; side < 3; ++side) byRows[side] = std::min(byRows[side], byColumns[side]);
  return byRows;
}

double Matrix::distanceFromHermitian() const {
  require(rows() == cols(), "a square matrix");
  if (hermitianBounds_) return 0;
  return visit([](const auto& a) { return largest(skewSums(a)); });
}

template <class T>
void Matrix::addTo(T* dense, T coefficient) const {
  require(kIsComplex<T> || !isComplex(), "a complex matrix is added to a complex one");
  const size_t ld = rows();
  visit([&]<class S>(const S& a) {
    if constexpr (kIsComplex<T> || !kHoldsComplex<S>) {
      a.forEach([&](int i, int j, auto value) { dense[j * ld + i] += times(coefficient, value); });
    }
  });
}

template void Matrix::addTo(double*, double) const;
template void Matrix::addTo(Complex*, Complex) const;

}  // namespace eigenpack::operators
