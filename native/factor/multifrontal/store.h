// Takes the factors out of each front as it is finished.
#pragma once

#include "factor/multifrontal/factorize.h"
#include "factor/multifrontal/front.h"

namespace eigenpack::factor::multifrontal {

// The most pivots in a panel. Their triangle is solved with on one thread, and their unknowns stay in the cache.
inline constexpr int kWidestPanel = 128;

// Some columns of L, and of Uᵀ, in L D U with unit triangles. A solve is bound by the speed of memory, so each is one
// stream with no gaps: row by row, first below the diagonal of the pivots' triangle, and then the rest.
template <class T>
struct Panel {
  int first;  // The step of its first pivot. The others follow.
  int width;
  int rest;
  size_t names;  // where the rest start in the store's rows and columns
  const T* lower;
  const T* upper;  // the same, with a symmetry
};

// The factors of one branch, or of the trunk.
template <class T>
class Store {
 public:
  // What a store takes if no pivot is put off.
  struct Size {
    double entries;
    size_t fronts, pivots, names;
  };

  // The stores share one block for those entries: it gets huge pages, where several small ones would not.
  static std::vector<Store> make(std::span<const Size> sizes, Symmetry symmetry);

  // The pivots' columns of the front are of no use afterwards.
  void keep(const Front<T>& front, int pivots);
  size_t bytes() const;

  // The entries of D⁻¹ beside the diagonal, for the 2×2 pivot at `step` and the next.
  struct Pair {
    int step;
    T lower, upper;
  };

  Symmetry symmetry{};
  std::vector<Panel<T>> panels;
  std::vector<T> diagonal;  // of D⁻¹
  std::vector<Pair> pairs;
  int negative = 0;
  // Until the stores are linked, these name unknowns as the plan does. With a symmetry, the columns are left empty.
  std::vector<int> rows, columns;
  std::vector<int> pivotRows, pivotColumns;

 private:
  void keepPivots(const Front<T>& front, int pivots);
  void reserve(size_t entries);

  std::shared_ptr<Buffer<T>> shared_;
  size_t expected_ = 0;            // its part of that
  std::vector<Buffer<T>> blocks_;  // for what does not fit there
  T* lowerEnd_ = nullptr;          // The newest block fills with L from the front, and with U from the back.
  T* upperStart_ = nullptr;
};

// Makes a solver of the stores of the branches, which are followed by the trunk's.
template <class T>
Outcome<T> link(const Order& order, std::vector<Store<T>> stores);

}  // namespace eigenpack::factor::multifrontal
