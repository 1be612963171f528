// For kernels that factor: see `withinBudget` in src/operators/factor.ts.
#pragma once

#include "factor/solver.h"

namespace eigenpack::binding {

// The outcome of work under a budget, or the bytes that it would have needed.
template <class T>
struct Budgeted {
  std::optional<T> outcome;
  double needed = 0;

  template <class Work>
  explicit Budgeted(Work&& work) {
    try {
      outcome = work();
    } catch (const factor::OverBudget& over) {
      needed = over.bytes;
    }
  }

  template <class Visit>
  void fields(Visit&& visit) {
    visit("outcome", outcome);
    visit("needed", needed);
  }
};

}  // namespace eigenpack::binding
