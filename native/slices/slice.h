// The pairs of one slice of the spectrum. They are found in passes, each with a pole of its own, which
// src/eigs/slices/slice.ts plans.
#pragma once

#include <atomic>

#include "slices/lanczos.h"

namespace eigenpack::slices {

// A search for the `missing` values between `low` and `high`.
struct Pass {
  double low, high, pole;
  int missing;
  int block, columns;  // of the Lanczos basis
  double tol;          // for its residuals
  bool settles;        // whether a value will do, whatever `tol` is, once its error is that of rounding the matrices
  double goal;         // for the backward errors
  int seed;

  void fields(auto visit) {
    visit("low", low), visit("high", high), visit("pole", pole), visit("missing", missing), visit("block", block);
    visit("columns", columns), visit("tol", tol), visit("settles", settles), visit("goal", goal), visit("seed", seed);
  }
};

struct Report {
  std::vector<double> values;              // those that it has locked
  std::vector<double> pending, errors;     // other Ritz values there, and bounds on their errors
  int inaccurate = 0;                      // how many of those had converged, and missed the goal
  std::optional<factor::Inertia> inertia;  // at the pole
  int applications = 0;

  void fields(auto visit) {
    visit("values", values), visit("pending", pending), visit("errors", errors), visit("inaccurate", inaccurate);
    visit("inertia", inertia), visit("applications", applications);
  }
};

template <class T>
class Slice final : public Resource {
 public:
  // It starts with room for this many vectors.
  Slice(Pencil pencil, int columns) : pencil_(std::move(pencil)), columns_(pencil_.order(), columns) {}

  size_t bytes() const override { return 0; }
  void begin(Pass pass);

  // Makes it ready for another slice. Fresh pages would cost a fifth of the work.
  void clear() { locked_ = 0; }

  // Works on the pass until it ends, which returns its report, or until `pause` is set.
  std::optional<Report> advance(Budget budget, const std::atomic<bool>& pause);

  // Copies out a locked vector.
  void read(int j, std::span<T> x) const;

 private:
  using Ritz = typename Lanczos<T>::Ritz;

  bool start(Budget budget);
  bool isWorthChecking();
  std::vector<int> inWindow(const Ritz& ritz) const;
  bool hasConverged(const Ritz& ritz, int j) const;
  void lock(const Ritz& ritz);
  double unit() const;

  Pencil pencil_;
  OwnedMatrix<T> columns_;  // the locked vectors, and then the basis
  int locked_ = 0;
  Pass pass_{};
  Report report_;
  std::shared_ptr<factor::Inverse> inverse_;
  std::optional<Lanczos<T>> lanczos_;
  double floor_ = 0;  // that error, if the pass settles for it
  double work_ = 0;   // since the Ritz values were last computed
  int checked_ = 0;   // the size of the basis then
};

}  // namespace eigenpack::slices
