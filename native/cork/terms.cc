#include "cork/terms.h"

#include <algorithm>

#include "core/buffer.h"
#include "core/error.h"
#include "core/job.h"
#include "dense/normalize.h"
#include "vectors/vectors.h"

namespace eigenpack::cork {
namespace {

Buffer<Complex> weightedProduct(const Terms& terms, std::span<const Complex> weights, std::span<const Complex> x) {
  require(weights.size() == terms.size() && std::ssize(x) == orderOf(terms), "a weight a term, and a vector to fit");
  checkpoint();
  Buffer<Complex> y(x.size()), scratch(x.size());
  for (size_t t = 0; t < terms.size(); ++t) addProduct(*terms[t], weights[t], x.data(), y.data(), scratch.data());
  return y;
}

Buffer<Complex> solveWithProduct(operators::Operator& inverse, const Terms& terms, std::span<const Complex> weights,
                                 std::span<const Complex> x) {
  require(inverse.rows() == std::ssize(x) && inverse.cols() == std::ssize(x), "factors of the terms' order");
  Buffer<Complex> y(x.size());
  inverse.apply(weightedProduct(terms, weights, x).data(), y.data());
  return y;
}

}  // namespace

int orderOf(const Terms& terms) {
  require(!terms.empty(), "at least one term");
  const int n = terms[0]->rows();
  for (const auto& C : terms) require(C->rows() == n && C->cols() == n, "square terms of one order");
  return n;
}

std::vector<int> usedColumns(Terms terms) {
  std::vector<char> used(orderOf(terms));
  for (const auto& C : terms) forEachEntry(C, [&](int, int j, auto) { used[j] = true; });
  std::vector<int> columns;
  for (int j = 0; j < std::ssize(used); ++j) {
    if (used[j]) columns.push_back(j);
  }
  return columns;
}

double solveError(Terms terms, std::vector<Complex> weights, std::shared_ptr<operators::Operator> inverse) {
  const int n = orderOf(terms);
  Buffer<Complex> x(n);
  vectors::fillRandom(n, x.data(), 0);
  Buffer<Complex> error = solveWithProduct(*inverse, terms, weights, x);
  for (int i = 0; i < n; ++i) error[i] -= x[i];
  return vectors::norm(n, error.data()) / vectors::norm(n, x.data());
}

void addProduct(operators::Matrix& C, Complex weight, const Complex* x, Complex* y, Complex* scratch) {
  if (weight == 0.0 || C.norm1() == 0) return;
  C.apply(x, scratch);
  for (int i = 0, n = C.rows(); i < n; ++i) y[i] += times(weight, scratch[i]);
}

const Complex* largestOfBlocks(const Complex* blocks, int length, int count) {
  const Complex* largest = blocks;
  double most = 0;
  for (int i = 0; i < count; ++i, blocks += length) {
    if (const double norm = vectors::norm(length, blocks); norm > most) {
      most = norm;
      largest = blocks;
    }
  }
  return largest;
}

std::vector<double> residualNorms(Terms terms, DenseView<const Complex> weights, DenseView<const Complex> X) {
  require(weights.cols == X.cols, "weights for each vector");
  std::vector<double> norms;
  for (int j = 0; j < X.cols; ++j) {
    norms.push_back(vectors::norm(X.rows, weightedProduct(terms, weights.column(j), X.column(j)).data()));
  }
  return norms;
}

void rowSums(Terms terms, DenseView<double> sums) {
  require(sums.rows == orderOf(terms) && sums.cols == std::ssize(terms), "a column for each term");
  for (int t = 0; t < sums.cols; ++t) {
    forEachEntry(terms[t], [&](int i, int, auto value) { sums(i, t) += operators::magnitude(value); });
  }
}

std::vector<double> rowwiseErrors(Terms terms, DenseView<const Complex> weights, DenseView<const Complex> X,
                                  DenseView<const double> sums, std::span<const double> magnitudes) {
  require(
      weights.cols == X.cols && magnitudes.size() == weights.size() && sums.rows == X.rows && sums.cols == weights.rows,
      "weights and magnitudes for each vector, and sums for each term");
  std::vector<double> errors;
  for (int j = 0; j < X.cols; ++j) {
    Buffer<Complex> r = weightedProduct(terms, weights.column(j), X.column(j));
    const std::span<const double> sizes = magnitudes.subspan(static_cast<size_t>(j) * sums.cols, sums.cols);
    for (int i = 0; i < X.rows; ++i) {
      double size = 0;
      for (int t = 0; t < sums.cols; ++t) size += sizes[t] * sums(i, t);
      if (r[i] != 0.0) r[i] /= size;
    }
    errors.push_back(vectors::norm(X.rows, r.data()));
  }
  return errors;
}

std::vector<double> rowRatios(Terms::value_type A, Terms::value_type B) {
  constexpr int kRows = 512;
  const int n = orderOf({A, B}), stride = n / kRows + 1;
  using Row = std::vector<std::pair<int, double>>;  // by ascending column
  const auto sample = [&](const auto& C) {
    std::vector<Row> rows(n / stride + 1);
    forEachEntry(C, [&](int i, int j, auto value) {
      if (i % stride == 0) rows[i / stride].emplace_back(j, std::log2(std::abs(value)));
    });
    return rows;
  };
  const std::vector<Row> a = sample(A), b = sample(B);
  std::vector<double> medians;
  for (size_t i = 0; i < a.size(); ++i) {
    std::vector<double> logs;
    for (const auto& [j, log] : a[i]) {
      const auto other = std::ranges::lower_bound(b[i], j, {}, &Row::value_type::first);
      if (other != b[i].end() && other->first == j && std::isfinite(log - other->second))
        logs.push_back(log - other->second);
    }
    if (logs.empty()) continue;
    const auto middle = logs.begin() + logs.size() / 2;
    std::ranges::nth_element(logs, middle);
    medians.push_back(*middle);
  }
  return medians;
}

Triplets triplets(Terms::value_type C) {
  Triplets found;
  forEachEntry(C, [&](int i, int j, auto value) {
    found.i.push_back(i);
    found.j.push_back(j);
    found.values.push_back(value);
  });
  return found;
}

std::vector<double> bilinearForms(Terms terms, DenseView<const Complex> weights, DenseView<const Complex> X,
                                  DenseView<const Complex> Y) {
  require(weights.cols == X.cols && Y.rows == X.rows && Y.cols == X.cols, "weights for each pair of vectors");
  std::vector<double> forms;
  for (int j = 0; j < X.cols; ++j) {
    const Buffer<Complex> product = weightedProduct(terms, weights.column(j), X.column(j));
    forms.push_back(std::abs(vectors::dot(X.rows, Y.column(j).data(), product.data())));
  }
  return forms;
}

Complex newtonStep(Terms terms, std::vector<Complex> slopes, std::shared_ptr<operators::Operator> inverse,
                   std::span<Complex> x) {
  const Buffer<Complex> next = solveWithProduct(*inverse, terms, slopes, x);
  const Complex overlap = vectors::dot(orderOf(terms), x.data(), next.data());
  if (!isFinite(overlap) || overlap == 0.0) return NAN;
  std::copy(next.begin(), next.end(), x.begin());
  normalizeVector(x);
  return -1.0 / overlap;
}

}  // namespace eigenpack::cork
