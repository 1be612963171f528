#include "operators/condense.h"

#include <map>

#include "core/error.h"
#include "core/job.h"

namespace eigenpack::operators {
namespace {

// The most products that condensation may take, for each stored entry of the matrix.
constexpr double kMaxFill = 30;

constexpr int kSampledRows = 64;

template <class T>
std::shared_ptr<Matrix> condensed(const Matrix& m, const Matrix& a, const std::vector<int>& places, int order,
                                  bool hermitian) {
  auto pattern = std::make_shared<Pattern>(Pattern{order, order, {0}, {}});
  std::vector<Complex> values;
  std::map<int, Complex> row;
  const auto addRow = [&](const Matrix& from, int i, Complex factor) {
    from.forEachInRow(i, [&](int j) {
      if (places[j] >= 0) row[places[j]] += factor * from.at(i, j);
    });
  };
  const auto addCorrection = [&](const Matrix& left, const Matrix& right, int i) {
    left.forEachInRow(i, [&](int p) {
      if (places[p] < 0) addRow(right, p, -left.at(i, p) / a.at(p, p));
    });
  };
  for (int i = 0; i < m.rows(); ++i) {
    if (places[i] < 0) continue;
    checkpoint();
    addRow(m, i, 1);
    addCorrection(m, a, i);
    if (&m != &a) addCorrection(a, m, i);
    for (const auto& [j, value] : std::exchange(row, {})) pattern->indices.push_back(j), values.push_back(value);
    pattern->indptr.push_back(pattern->count());
  }
  Csr<T> result(pattern);
  std::ranges::transform(values, result.values.begin(), [](Complex value) {
    if constexpr (kIsComplex<T>) {
      return value;
    } else {
      return value.real();
    }
  });
  if (!hermitian) return std::make_shared<Matrix>(std::move(result));
  Csr<T> mean(pattern);
  T* next = mean.values.data();
  result.forEach([&](int i, int j, T value) { *next++ = value / 2.0 + conjugate(result(j, i)) / 2.0; });
  return std::make_shared<Matrix>(std::move(mean));
}

}  // namespace

std::vector<int> findPenalties(const Matrix& a, double gap) {
  const int n = a.rows();
  require(a.cols() == n && n > 0, "a square matrix");
  // A penalty is at most the norm, and `gap` times every coupling. Usually the first row shows that there is none.
  for (int i = 0; i < std::min(n, kSampledRows); ++i) {
    bool isTooLarge = false;
    a.forEachInRow(i, [&](int j) { isTooLarge |= j != i && gap * magnitude(a.at(i, j)) > a.norm1(); });
    if (isTooLarge) return {};
  }
  std::vector<double> diagonal(n), rowSums(n), columnSums(n), inRow(n), inColumn(n);
  a.visit([&](const auto& storage) {
    storage.forEach([&](int i, int j, auto value) {
      const double size = magnitude(value);
      if (i == j) diagonal[i] = size;
      if (i != j && size > 0) rowSums[i] += size, columnSums[j] += size, ++inRow[i], ++inColumn[j];
    });
  });
  const double coupling = std::max(std::ranges::max(rowSums), std::ranges::max(columnSums));
  std::vector<double> sizes{coupling};
  std::ranges::copy_if(diagonal, std::back_inserter(sizes), [&](double size) { return size > coupling; });
  std::ranges::sort(sizes, std::greater{});
  const auto last =
      std::ranges::adjacent_find(sizes, [&](double x, double next) { return next > 0 && x > gap * next; });
  if (last == sizes.end()) return {};

  std::vector<int> penalties;
  double fill = 0;
  for (int i = 0; i < n; ++i) {
    if (diagonal[i] >= *last) penalties.push_back(i), fill += inRow[i] * inColumn[i];
  }
  return fill <= kMaxFill * static_cast<double>(a.count()) ? penalties : std::vector<int>{};
}

std::shared_ptr<Matrix> condense(const Matrix& m, const Matrix& a, std::span<const int> penalties, bool hermitian) {
  const int n = a.rows();
  require(a.cols() == n && m.rows() == n && m.cols() == n, "square matrices of one order");
  std::vector<int> places(n);
  for (const int p : penalties) places.at(p) = -1;
  int order = 0;
  for (int& place : places) place = place < 0 ? -1 : order++;
  return (m.isComplex() || a.isComplex() ? condensed<Complex> : condensed<double>)(m, a, places, order, hermitian);
}

}  // namespace eigenpack::operators
