#include "factor/multifrontal/store.h"

#include "factor/multifrontal/stack.h"

namespace eigenpack::factor::multifrontal {
namespace {

// Where row i starts in a panel.
size_t startOfRow(size_t i, size_t width) {
  return i < width ? i * (i - 1) / 2 : width * (width - 1) / 2 + (i - width) * width;
}

}  // namespace

template <class T>
std::vector<Store<T>> Store<T>::make(std::span<const Size> sizes, Symmetry symmetry) {
  size_t total = 0;
  for (const Size& size : sizes) total += static_cast<size_t>(size.entries);
  const auto shared = std::make_shared<Buffer<T>>(total);
  T* next = shared->data();
  std::vector<Store> stores;
  for (const Size& size : sizes) {
    Store& store = stores.emplace_back();
    store.symmetry = symmetry;
    store.shared_ = shared;
    store.expected_ = static_cast<size_t>(size.entries);
    store.lowerEnd_ = next;
    store.upperStart_ = next += store.expected_;
    store.panels.reserve(size.fronts + size.pivots / kWidestPanel);
    store.diagonal.reserve(size.pivots);
    store.pivotRows.reserve(size.pivots);
    store.rows.reserve(size.names);
    if (symmetry == Symmetry::kNone) store.columns.reserve(size.names);
  }
  return stores;
}

template <class T>
void Store<T>::reserve(size_t entries) {
  if (static_cast<size_t>(upperStart_ - lowerEnd_) >= entries) return;
  Buffer<T>& block = blocks_.emplace_back(std::max(entries, expected_ / 16));
  lowerEnd_ = block.begin();
  upperStart_ = block.end();
}

template <class T>
void Store<T>::keep(const Front<T>& front, int pivots) {
  if (pivots == 0) return;
  keepPivots(front, pivots);
  const bool lu = symmetry == Symmetry::kNone;
  const int count = (pivots + kWidestPanel - 1) / kWidestPanel, each = (pivots + count - 1) / count;
  for (int left = 0; left < pivots; left += each) {
    const int width = std::min(each, pivots - left), m = front.values.rows - left;
    const Columns<T> F = front.values.columns(left, m).rowRange(left, m);
    const size_t size = startOfRow(m, width);
    reserve(lu ? 2 * size : size);
    T *const lower = std::exchange(lowerEnd_, lowerEnd_ + size), *const upper = lu ? upperStart_ -= size : lower;
    panels.push_back(
        {static_cast<int>(pivotRows.size()) + left, width, m - width, rows.size() + left + width - each, lower, upper});
    eachColumn(m, [&](int i) {
      const size_t start = startOfRow(i, width);
      for (int j = 0; j < std::min(i, width); ++j) lower[start + j] = F(i, j);
      for (int j = 0; lu && j < std::min(i, width); ++j) upper[start + j] = times(F(j, i), F(j, j));
    });
    // The last front is as large as any, so its room shrinks as the store grows.
    if (!lu && pivots == front.values.rows && m > 4 * kWidestPanel) releasePages(F.data, &F(0, width - 1));
  }
  const auto name = [&](const std::vector<int>& names, std::vector<int>& ofPivots, std::vector<int>& ofRest) {
    ofPivots.insert(ofPivots.end(), names.begin(), names.begin() + pivots);
    ofRest.insert(ofRest.end(), names.begin() + each, names.end());
  };
  name(front.rows, pivotRows, rows);
  if (lu) name(front.columns, pivotColumns, columns);
}

template <class T>
void Store<T>::keepPivots(const Front<T>& front, int pivots) {
  const Columns<T> F = front.values;
  for (int k = 0; k < pivots; ++k) {
    if (symmetry == Symmetry::kNone) {
      diagonal.push_back(F(k, k));
    } else if (front.subdiagonal[k] == T{}) {
      diagonal.push_back(T{1} / F(k, k));
      negative += std::real(F(k, k)) < 0;
    } else {
      const InversePair<T> inverse(F(k, k), front.subdiagonal[k], F(k + 1, k + 1), symmetry);
      pairs.push_back({static_cast<int>(diagonal.size()), inverse.lower, inverse.upper});
      diagonal.insert(diagonal.end(), {inverse.first, inverse.second});
      ++negative;
      ++k;
    }
  }
}

template <class T>
size_t Store<T>::bytes() const {
  size_t total = panels.size() * sizeof(Panel<T>) + (rows.size() + columns.size()) * sizeof(int) +
                 diagonal.size() * sizeof(T) + pairs.size() * sizeof(Pair) + expected_ * sizeof(T);
  for (const Buffer<T>& block : blocks_) total += block.bytes();
  return total;
}

template class Store<double>;
template class Store<Complex>;

}  // namespace eigenpack::factor::multifrontal
