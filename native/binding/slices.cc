// The kernels behind src/eigs/slices. Each factorization that runs beside others has `bytes` to itself.
#include "binding/budgeted.h"
#include "binding/kernel.h"
#include "core/cancellation.h"
#include "slices/join.h"
#include "slices/slice.h"

namespace eigenpack::binding {
namespace {

using slices::Budget;
using slices::Pencil;
using slices::Report;
using slices::Slice;

using Counts = std::vector<std::optional<int>>;

Budgeted<Counts> countNegative(Pencil pencil, std::vector<double> points, double bytes) {
  return Budgeted<Counts>([&] {
    Counts counts(points.size());
    cancellableFor(static_cast<int>(points.size()), [&](int p) {
      counts[p] = pencil.sums->countNegative(pencil.coefficients(points[p]), Budget{bytes});
    });
    return counts;
  });
}

template <class T>
std::shared_ptr<Slice<T>> create(Pencil pencil, int columns) {
  require(columns >= 0, "a number of columns");
  return std::make_shared<Slice<T>>(std::move(pencil), columns);
}

struct Progress {
  std::optional<Report> report;
  double needed = 0;

  void fields(auto visit) { visit("report", report), visit("needed", needed); }
};

// Works on the slices side by side, until the pass of one has ended or has run out of its budget.
template <class T>
std::vector<Progress> advance(std::vector<std::shared_ptr<Slice<T>>> all, double bytes) {
  std::vector<Progress> progress(all.size());
  std::atomic<bool> pause{false};
  cancellableFor(static_cast<int>(all.size()), [&](int s) {
    try {
      progress[s].report = all[s]->advance(Budget{bytes}, pause);
    } catch (const factor::OverBudget& over) {
      progress[s].needed = over.bytes;
    } catch (...) {
      pause = true;
      throw;
    }
    pause = true;
  });
  return progress;
}

const Kernels kernels{
    kernel<&countNegative>("slices.countNegative"),
    kernel<&create<double>, &create<Complex>>("slices.create"),
    kernel<&Slice<double>::begin, &Slice<Complex>::begin>("slices.begin"),
    kernel<&advance<double>, &advance<Complex>>("slices.advance"),
    kernel<&Slice<double>::read, &Slice<Complex>::read>("slices.read"),
    kernel<&Slice<double>::clear, &Slice<Complex>::clear>("slices.clear"),
    kernel<&slices::reorthonormalize<double>, &slices::reorthonormalize<Complex>>("slices.reorthonormalize"),
};

}  // namespace
}  // namespace eigenpack::binding
