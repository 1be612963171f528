#include "factor/multifrontal/store.h"

#include <algorithm>

#include "core/team.h"

namespace eigenpack::factor::multifrontal {
namespace {

// The solve works on a vector x in the order in which the pivots were taken. In the forward sweep several branches
// update one row of the trunk, so each has slots of its own for those, past the end of x, which are then added in turn.
template <class T>
class MultifrontalLu final : public Lu<T> {
 public:
  MultifrontalLu(const Order& order, std::vector<Store<T>> stores) : stores_(std::move(stores)) {
    Order rowOrder, columnOrder;
    for (Store<T>& store : stores_) {
      for (auto& front : store.sweeps.fronts) front.first += static_cast<int>(rowOrder.size());
      rowOrder.insert(rowOrder.end(), store.pivotRows.begin(), store.pivotRows.end());
      columnOrder.insert(columnOrder.end(), store.pivotColumns.begin(), store.pivotColumns.end());
    }
    const std::vector<int> rowSteps = inverse(rowOrder), columnSteps = inverse(columnOrder);
    int end = 0;
    std::vector<int> slots(order.size(), -1);
    for (Store<T>& store : stores_) {
      end += static_cast<int>(std::exchange(store.pivotRows, {}).size());
      store.pivotColumns = std::vector<int>();
      const int firstSlot = static_cast<int>(order.size() + slotSteps_.size());
      for (int& column : store.sweeps.columns) column = columnSteps[column];
      for (int& row : store.sweeps.rows) {
        if ((row = rowSteps[row]) < end) continue;
        if (slots[row] < firstSlot) {
          slots[row] = static_cast<int>(order.size() + slotSteps_.size());
          slotSteps_.push_back(row);
        }
        row = slots[row];
      }
    }
    rowSteps_.resize(order.size());
    columnSteps_.resize(order.size());
    for (size_t k = 0; k < order.size(); ++k) {
      rowSteps_[order[k]] = rowSteps[k];
      columnSteps_[order[k]] = columnSteps[k];
    }
    x_ = Buffer<T>(order.size() + slotSteps_.size());
  }

  void solve(T* b) override {
    const size_t n = rowSteps_.size();
    const int branches = static_cast<int>(stores_.size()) - 1;
    T* const x = x_.data();
    for (size_t i = 0; i < n; ++i) x[rowSteps_[i]] = b[i];
    std::fill(x + n, x_.end(), T{});
    parallelFor(branches, [&](int branch) { stores_[branch].sweeps.forward(x); });
    for (size_t slot = 0; slot < slotSteps_.size(); ++slot) x[slotSteps_[slot]] += x[n + slot];
    stores_.back().sweeps.forward(x);
    stores_.back().sweeps.backward(x);
    parallelFor(branches, [&](int branch) { stores_[branch].sweeps.backward(x); });
    for (size_t j = 0; j < n; ++j) b[j] = x[columnSteps_[j]];
  }

  size_t bytes() const override {
    size_t total = x_.bytes() + 2 * rowSteps_.size() * sizeof(int);
    for (const Store<T>& store : stores_) total += store.bytes();
    return total;
  }

  const char* method() const override { return "multifrontal"; }

 private:
  std::vector<Store<T>> stores_;
  std::vector<int> rowSteps_;
  std::vector<int> columnSteps_;
  std::vector<int> slotSteps_;
  Buffer<T> x_;
};

}  // namespace

template <class T>
void Store<T>::reserve(size_t entries) {
  if (static_cast<size_t>(upperStart_ - lowerEnd_) >= entries) return;
  const size_t size = std::max(entries, blocks_.empty() ? expected_ : expected_ / 16);
  Buffer<T>& block = blocks_.emplace_back(size);
  lowerEnd_ = block.begin();
  upperStart_ = block.end();
}

template <class T>
void Store<T>::keep(const Front<T>& front, int pivots) {
  if (pivots == 0) return;
  const auto F = front.values;
  const int m = F.rows;
  const size_t lower = pivots * (2 * static_cast<size_t>(m) - pivots - 1) / 2, upper = lower + pivots;
  reserve(lower + upper);
  upperStart_ -= upper;
  sweeps.fronts.push_back({static_cast<int>(pivotRows.size()), pivots, m - pivots, lowerEnd_, upperStart_});
  for (int j = 0; j < pivots; ++j) lowerEnd_ = std::copy(F.column(j) + j + 1, F.column(j) + m, lowerEnd_);
  T* next = upperStart_;
  for (int i = pivots - 1; i >= 0; --i) {
    for (int j = i; j < m; ++j) *next++ = F(i, j);
  }
  const auto split = [&](const std::vector<int>& names, std::vector<int>& head, std::vector<int>& tail) {
    head.insert(head.end(), names.begin(), names.begin() + pivots);
    tail.insert(tail.end(), names.begin() + pivots, names.end());
  };
  split(front.rows, pivotRows, sweeps.rows);
  split(front.columns, pivotColumns, sweeps.columns);
  if (sweeps.scratch.size() < static_cast<size_t>(m)) sweeps.scratch = Buffer<T>(2 * m);
}

template <class T>
size_t Store<T>::bytes() const {
  size_t total = sweeps.fronts.size() * sizeof(FrontFactors<T>) + 2 * sweeps.rows.size() * sizeof(int);
  for (const Buffer<T>& block : blocks_) total += block.bytes();
  return total;
}

template <class T>
std::unique_ptr<Lu<T>> link(const Plan& plan, std::vector<Store<T>> stores) {
  return std::make_unique<MultifrontalLu<T>>(plan.order, std::move(stores));
}

template class Store<double>;
template class Store<Complex>;
template std::unique_ptr<Lu<double>> link(const Plan&, std::vector<Store<double>>);
template std::unique_ptr<Lu<Complex>> link(const Plan&, std::vector<Store<Complex>>);

}  // namespace eigenpack::factor::multifrontal
