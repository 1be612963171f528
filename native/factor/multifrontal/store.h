// Takes the factors out of each front as it is finished, and solves with them once all are.
#pragma once

#include "factor/multifrontal/front.h"
#include "factor/multifrontal/plan.h"
#include "factor/multifrontal/sweeps.h"

namespace eigenpack::factor::multifrontal {

// The factors of one branch, or of the trunk.
template <class T>
class Store {
 public:
  explicit Store(const Branch& branch) : expected_(static_cast<size_t>(branch.entries)) {}

  void keep(const Front<T>& front, int pivots);
  size_t bytes() const;

  Sweeps<T> sweeps;            // Until they are linked, its rows and columns name unknowns as the plan does.
  std::vector<int> pivotRows;  // The row and the column of each pivot, named in the same way.
  std::vector<int> pivotColumns;

 private:
  // Room at either end of the newest block, for L from the front and U from the back.
  void reserve(size_t entries);

  size_t expected_;
  std::vector<Buffer<T>> blocks_;
  T* lowerEnd_ = nullptr;
  T* upperStart_ = nullptr;
};

// `stores` has one for each of the plan's branches, and then the trunk's.
template <class T>
std::unique_ptr<Lu<T>> link(const Plan& plan, std::vector<Store<T>> stores);

}  // namespace eigenpack::factor::multifrontal
