// A solve works on a vector x in the order in which the pivots were taken. Threads share the branches, and in the trunk
// the rows of each large panel. In the forward sweep several branches update one row of the trunk, so each has slots of
// its own for those, past the end of x, which are then added in turn.
#include <mutex>

#include "core/job.h"
#include "factor/multifrontal/sweeps.h"
#include "vectors/rows.h"

namespace eigenpack::factor::multifrontal {
namespace {

// The entries of a panel that are worth handing to another thread, and the most parts that it is cut into.
constexpr int kGrain = 12000, kMostParts = 16;
constexpr size_t kAhead = 4096;  // the bytes by which prefetching leads

template <class T>
Rectangle<T> restOf(const Panel<T>& panel, const T* entries, const int* names) {
  return {entries + panel.width * (panel.width - 1) / 2, names + panel.names, panel.rest, panel.width};
}

template <class T>
int partsOf(const Panel<T>& panel) {
  return static_cast<int>(std::min<int64_t>(int64_t{panel.rest} * panel.width / kGrain, kMostParts));
}

template <class T>
Rectangle<T> partOf(Rectangle<T> A, int part, int parts) {
  const auto start = [&](int p) { return p == parts ? A.rows : static_cast<int>(int64_t{A.rows} * p / parts) & ~3; };
  const int top = start(part);
  return {A.entries + static_cast<size_t>(top) * A.width, A.places + top, start(part + 1) - top, A.width};
}

// Calls Step::on<Width>, where Width is that of a narrow panel, and 0 for any other.
template <class Step, class... Arguments>
EIGENPACK_INLINE void unrolled(int width, Arguments... arguments) {
  static_assert(kNarrow == 4);
  switch (width) {
    case 1:
      return Step::template on<1>(arguments...);
    case 2:
      return Step::template on<2>(arguments...);
    case 3:
      return Step::template on<3>(arguments...);
    case 4:
      return Step::template on<4>(arguments...);
    default:
      return Step::template on<0>(arguments...);
  }
}

struct Forward {
  template <int Width, class T, class V>
  EIGENPACK_INLINE static void on(const T* triangle, Rectangle<T> rest, V* pivots, V* x) {
    solveTriangle<Width>(triangle, rest.width, pivots);
    scatter<Width>(rest, pivots, x);
  }

  template <int, class T, class V>
  EIGENPACK_INLINE static void run(std::span<const Panel<T>> panels, const int* names, V* x) {
    for (const Panel<T>& panel : panels) {
      unrolled<Forward>(panel.width, panel.lower, restOf(panel, panel.lower, names), x + panel.first, x);
    }
  }

  template <int, class T, class V>
  EIGENPACK_INLINE static void run(Rectangle<T> part, V* pivots, V* x) {
    scatter<0>(part, pivots, x);
  }
};

struct Backward {
  template <int Width, class T, class V>
  EIGENPACK_INLINE static void on(Rectangle<T> rest, V* pivots, V* x) {
    gather<Width>(rest, pivots, x);
    solveTransposedTriangle<Width>(rest.entries, rest.width, pivots);
  }

  template <int, class T, class V>
  EIGENPACK_INLINE static void run(std::span<const Panel<T>> panels, const int* names, V* x) {
    for (size_t p = panels.size(); p-- > 0;) {
      const Panel<T>& panel = panels[p];
      // With a symmetry the panels come in the reverse of their order in memory, which the processor does not foresee.
      if (panel.upper == panel.lower) {
        const size_t size = std::min<size_t>(sizeof(T) * panel.width * (panel.width / 2 + panel.rest + 1), kAhead);
        const uintptr_t ahead = reinterpret_cast<uintptr_t>(panel.upper) - kAhead;
        for (size_t line = 0; line < size; line += 64) __builtin_prefetch(reinterpret_cast<void*>(ahead + line));
      }
      unrolled<Backward>(panel.width, restOf(panel, panel.upper, names), x + panel.first, x);
    }
  }

  template <int, class T, class V>
  EIGENPACK_INLINE static void run(Rectangle<T> part, V* pivots, V* x) {
    gather<0>(part, pivots, x);
  }
};

// One solve, with unknowns of type V.
template <class T, class V>
class Sweeps {
 public:
  explicit Sweeps(V* x) : x_(x) {}

  void forward(const Store<T>& store, bool shared) {
    const std::span<const Panel<T>> panels = store.panels;
    const int* names = store.rows.data();
    size_t done = 0;
    for (size_t p = 0; shared && p < panels.size(); ++p) {
      const int parts = partsOf(panels[p]);
      if (parts < 2) continue;
      run<Forward>(panels.subspan(done, p - done), names, x_);
      done = p + 1;
      solveTriangleOf<Forward>(panels[p], names);
      const Rectangle<T> rest = restOf(panels[p], panels[p].lower, names);
      parallelFor(parts, [&](int part) { run<Forward>(partOf(rest, part, parts), x_ + panels[p].first, x_); });
    }
    run<Forward>(panels.subspan(done), names, x_);
  }

  // Multiplies by D⁻¹ first. Since L⁻ᴴ x is the conjugate of L⁻ᵀ x̄, a Hermitian solve goes on with conjugates.
  void backward(const Store<T>& store, bool shared) {
    if (store.panels.empty()) return;
    divide(store);
    const std::span<const Panel<T>> panels = store.panels;
    const int* names = (store.columns.empty() ? store.rows : store.columns).data();
    size_t left = panels.size();
    Buffer<V> sums;
    for (size_t p = left; shared && p-- > 0;) {
      const int parts = partsOf(panels[p]), width = panels[p].width;
      if (parts < 2) continue;
      run<Backward>(panels.subspan(p + 1, left - p - 1), names, x_);
      left = p;
      if (sums.size() == 0) sums = Buffer<V>(kMostParts * kWidestPanel);
      const Rectangle<T> rest = restOf(panels[p], panels[p].upper, names);
      parallelFor(parts, [&](int part) {
        V* const sum = &sums[part * kWidestPanel];
        std::fill_n(sum, width, V{});
        run<Backward>(partOf(rest, part, parts), sum, x_);
      });
      for (int part = 0; part < parts; ++part) {
        for (int j = 0; j < width; ++j) subtractTimes(x_[panels[p].first + j], T{-1}, sums[part * kWidestPanel + j]);
      }
      solveTriangleOf<Backward>(panels[p], names);
    }
    run<Backward>(panels.first(left), names, x_);
  }

 private:
  template <class Body, class... Arguments>
  static void run(Arguments... arguments) {
    vectors::vectorized<Body, std::is_same_v<V, Bundle<T, 8>> ? kAvx512 : kAvx2>(arguments...);
  }

  template <class Body>
  void solveTriangleOf(Panel<T> panel, const int* names) {
    panel.rest = 0;
    run<Body>(std::span<const Panel<T>>(&panel, 1), names, x_);
  }

  void divide(const Store<T>& store) {
    V* const x = x_ + store.panels.front().first;
    const auto finish = [&](V& y) {
      if constexpr (kIsComplex<T>) {
        if (store.symmetry != Symmetry::kHermitian) return;
        if constexpr (std::is_same_v<T, V>) {
          y = conjugate(y);
        } else {
          y.parts[1] = -y.parts[1];
        }
      }
    };
    auto pair = store.pairs.begin();
    for (int k = 0; k < std::ssize(store.diagonal); ++k) {
      V y{};
      subtractTimes(y, -store.diagonal[k], x[k]);
      if (pair != store.pairs.end() && pair->step == k) {
        V z{};
        subtractTimes(y, -pair->upper, x[k + 1]);
        subtractTimes(z, -pair->lower, x[k]);
        subtractTimes(z, -store.diagonal[k + 1], x[k + 1]);
        finish(x[k++] = y);
        y = z;
        ++pair;
      }
      finish(x[k] = y);
    }
  }

  V* x_;
};

template <class T>
class FrontalSolver final : public Solver<T> {
 public:
  FrontalSolver(const Order& order, std::vector<Store<T>> stores)
      : stores_(std::move(stores)), symmetry_(stores_.back().symmetry), n_(static_cast<int>(order.size())) {
    const bool lu = symmetry_ == Symmetry::kNone;
    Order rowOrder, columnOrder;
    rowOrder.reserve(n_);
    for (Store<T>& store : stores_) {
      for (Panel<T>& panel : store.panels) panel.first += static_cast<int>(rowOrder.size());
      rowOrder.insert(rowOrder.end(), store.pivotRows.begin(), store.pivotRows.end());
      columnOrder.insert(columnOrder.end(), store.pivotColumns.begin(), store.pivotColumns.end());
      store.pivotRows = std::vector<int>(), store.pivotColumns = std::vector<int>();
    }
    const std::vector<int> rowSteps = inverse(rowOrder), columnSteps = lu ? inverse(columnOrder) : rowSteps;
    int end = 0;
    std::vector<int> slots(n_, -1);
    for (Store<T>& store : stores_) {
      end += static_cast<int>(store.diagonal.size());
      if (!lu && &store != &stores_.back()) store.columns = store.rows;  // The slots are for the forward sweep only.
      for (int& column : store.columns) column = columnSteps[column];
      const int firstSlot = n_ + static_cast<int>(slotSteps_.size());
      for (int& row : store.rows) {
        if ((row = rowSteps[row]) < end) continue;
        if (slots[row] < firstSlot) {
          slots[row] = n_ + static_cast<int>(slotSteps_.size());
          slotSteps_.push_back(row);
        }
        row = slots[row];
      }
    }
    rowSteps_.resize(n_);
    columnSteps_.resize(n_);
    for (int k = 0; k < n_; ++k) rowSteps_[order[k]] = rowSteps[k], columnSteps_[order[k]] = columnSteps[k];
  }

  void solve(Columns<T> B) const override {
    for (int j = 0, count; j < B.cols; j += count) {
      checkpoint();
      count = std::min(B.cols - j, instructionSet() == kAvx512 ? 8 : 4);
      const Columns<T> some = B.columns(j, count);
      count == 1 ? solveAs<T>(some) : count <= 4 ? solveAs<Bundle<T, 4>>(some) : solveAs<Bundle<T, 8>>(some);
    }
  }

  Determinant determinant() const override {
    Determinant product;
    for (const Store<T>& store : stores_) {
      auto pair = store.pairs.begin();
      for (int k = 0; k < std::ssize(store.diagonal); ++k) {
        T factor = store.diagonal[k];
        if (pair != store.pairs.end() && pair->step == k) {
          // The entries beside the diagonal are the larger, and their product might overflow.
          product.multiply(pair->lower);
          factor = factor / pair->lower * store.diagonal[++k] - pair->upper;
          ++pair;
        }
        product.multiply(factor);
      }
    }
    product.invert();
    if (symmetry_ == Symmetry::kNone) product.permute(rowSteps_), product.permute(columnSteps_);
    return product;
  }

  size_t bytes() const override {
    size_t total = (2 * rowSteps_.size() + slotSteps_.size()) * sizeof(int);
    for (const Store<T>& store : stores_) total += store.bytes();
    return total;
  }

 private:
  template <class V>
  void solveAs(Columns<T> B) const {
    constexpr bool kSingle = std::is_same_v<T, V>;
    const size_t length = n_ + slotSteps_.size();
    Buffer<std::byte> room = exchangeRoom({});
    if (room.size() < length * sizeof(V)) room = Buffer<std::byte>(length * sizeof(V));
    V* const x = reinterpret_cast<V*>(room.data());
    std::fill(x + n_, x + length, V{});
    eachUnknown(x, rowSteps_, B.cols, [B](int i, V& unknown) {
      if constexpr (kSingle) {
        unknown = B(i, 0);
      } else {
        unknown = V{};
        for (int j = 0; j < B.cols; ++j) unknown.set(j, B(i, j));
      }
    });
    Sweeps<T, V> sweeps(x);
    const int branches = static_cast<int>(stores_.size()) - 1;
    parallelFor(branches, [&](int branch) { sweeps.forward(stores_[branch], false); });
    for (size_t slot = 0; slot < slotSteps_.size(); ++slot) subtractTimes(x[slotSteps_[slot]], T{-1}, x[n_ + slot]);
    sweeps.forward(stores_.back(), true);
    sweeps.backward(stores_.back(), true);
    parallelFor(branches, [&](int branch) { sweeps.backward(stores_[branch], false); });
    eachUnknown(x, columnSteps_, B.cols, [B, symmetry = symmetry_](int i, const V& unknown) {
      if constexpr (kSingle) {
        B(i, 0) = mirror(unknown, symmetry);
      } else {
        for (int j = 0; j < B.cols; ++j) B(i, j) = mirror(unknown.get(j), symmetry);
      }
    });
    exchangeRoom(std::move(room));
  }

  // Calls visit(i, x[steps[i]]) for each i. The steps jump about, which the processor does not foresee.
  template <class V>
  void eachUnknown(V* x, const std::vector<int>& steps, int columns, auto visit) const {
    constexpr int kLead = 24;
    vectors::Rows<T>(n_, columns).each([&](int first, int count) {
      for (int i = first; i < first + count; ++i) {
        if (sizeof(V) > sizeof(T) && i + kLead < n_) __builtin_prefetch(x + steps[i + kLead]);
        visit(i, x[steps[i]]);
      }
    });
  }

  // Fresh pages can cost as much as a solve, so x is kept for the next. One that runs meanwhile makes its own.
  Buffer<std::byte> exchangeRoom(Buffer<std::byte> room) const {
    const std::lock_guard lock(mutex_);
    return std::exchange(room_, std::move(room));
  }

  std::vector<Store<T>> stores_;
  Symmetry symmetry_;
  int n_;
  std::vector<int> rowSteps_, columnSteps_, slotSteps_;
  mutable std::mutex mutex_;
  mutable Buffer<std::byte> room_;
};

}  // namespace

template <class T>
Outcome<T> link(const Order& order, std::vector<Store<T>> stores) {
  int negative = 0;
  for (const Store<T>& store : stores) negative += store.negative;
  return {std::make_unique<FrontalSolver<T>>(order, std::move(stores)), false, negative};
}

template Outcome<double> link(const Order&, std::vector<Store<double>>);
template Outcome<Complex> link(const Order&, std::vector<Store<Complex>>);

}  // namespace eigenpack::factor::multifrontal
