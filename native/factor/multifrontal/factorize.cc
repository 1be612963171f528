#include "factor/multifrontal/factorize.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>

#include "core/job.h"
#include "factor/multifrontal/stack.h"
#include "factor/multifrontal/store.h"

namespace eigenpack::factor::multifrontal {
namespace {

// The entries from which a block's pages are worth giving back.
constexpr size_t kLarge = 1 << 19;

// What ends a walk early, besides errors.
struct Breakdown {};
struct PlanOutgrown {};

// What a front hands to its parent: the Schur complement on the candidates that it put off, and then on its border.
// With a symmetry it is the lower triangle, packed by columns.
template <class T>
struct Contribution {
  std::unique_ptr<Buffer<T>> values;  // null when they are on the stack, as they are within a branch or the trunk
  std::vector<int> rows;              // only those put off
  std::vector<int> columns;
};

// What one thread works in. It is passed from branch to branch.
template <class T>
struct Workspace {
  Workspace(size_t n, size_t widest)
      : room(strideOf<T>(widest) * (widest + 1)), contributions(2 * widest * widest), placeOfStep(n) {}

  Stack<T> room;  // for the front
  Stack<T> contributions;
  Front<T> front;
  Buffer<int> placeOfStep;  // in the front, for its own pivots and its border
  std::vector<int> places;  // of a child's contribution
};

// One pass up the tree.
template <class T>
class Walk {
 public:
  Walk(const Plan& plan, const Csr<T>& a, Symmetry symmetry, Pivoting pivoting, Budget budget)
      : plan_(plan),
        a_(a),
        symmetry_(symmetry),
        pivoting_(pivoting),
        budget_(budget),
        contributions_(plan.firsts.size()) {
    if (!symmetric_) transposed_ = transpose(a);
  }

  // Calls keep(b, front, pivots) for each front of branch b, where the trunk counts as the last branch.
  template <class Keep>
  void run(const Keep& keep) {
    const int branches = static_cast<int>(plan_.branches.size());
    parallelFor(branches, [&](int b) {
      climb(plan_.branches[b], [&](const Front<T>& front, int pivots) { keep(b, front, pivots); });
    });
    while (idle_.size() > 1) idle_.pop_back();
    climb(plan_.trunk, [&](const Front<T>& front, int pivots) { keep(branches, front, pivots); });
  }

 private:
  template <class Keep>
  void climb(const Branch& branch, const Keep& keep) {
    Workspace<T> work = borrow();
    Front<T>& front = work.front;
    double left = branch.entries;
    for (int f : branch.fronts) {
      checkpoint();
      name(f, front);
      const int m = static_cast<int>(front.rows.size());
      const size_t size = strideOf<T>(m) * (m + 1);
      account(f, front.candidates, m, size + work.contributions.size());
      front.values = {work.room.push(size), m, m, strideOf<T>(m)};
      // Memory peaks at the last fronts, when the factors are nearly complete.
      const bool peak = &branch == &plan_.trunk && (left -= plan_.entriesOf(f)) < plan_.entries / 5 && size > kLarge;
      if (peak) work.room.trim();
      assemble(f, work);
      if (peak) work.contributions.trim();
      const std::optional<int> pivots =
          symmetric_ ? eliminateSymmetric(front, symmetry_, pivoting_) : eliminateLu(front);
      if (!pivots) throw Breakdown{};
      if (*pivots < m && plan_.borders[f].empty()) throw PlanOutgrown{};  // Only an overflow leaves a root unfinished.
      if (const double excess = factorEntries(*pivots, m - *pivots) - plan_.entriesOf(f))
        excess_ += static_cast<int64_t>(excess);
      keep(front, *pivots);
      handOn(f, work, *pivots);
      work.room.pop(size);
    }
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(work));
  }

  Workspace<T> borrow() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return Workspace<T>(a_.rows, plan_.widest);
    Workspace<T> work = std::move(idle_.back());
    idle_.pop_back();
    return work;
  }

  // A front's unknowns are its own pivots, those that its children put off, and its border.
  void name(int f, Front<T>& front) const {
    front.rows.clear();
    for (int step = plan_.firsts[f]; step < plan_.firsts[f + 1]; ++step) front.rows.push_back(step);
    if (!symmetric_) front.columns = front.rows;
    const auto append = [&](std::span<const int> rows, std::span<const int> columns) {
      front.rows.insert(front.rows.end(), rows.begin(), rows.end());
      if (!symmetric_) front.columns.insert(front.columns.end(), columns.begin(), columns.end());
    };
    for (int child : plan_.children[f]) append(contributions_[child].rows, contributions_[child].columns);
    front.candidates = static_cast<int>(front.rows.size());
    append(plan_.borders[f], plan_.borders[f]);
  }

  // Each pivot that is put off adds a row and a column to the fronts that it passes through, which costs time.
  void account(int f, int candidates, int m, size_t working) {
    const int64_t inherited = candidates - plan_.pivots(f);
    if (inherited > 0 && (detours_ += inherited * (2 * int64_t{m} - inherited)) > mostDetours_) throw PlanOutgrown{};
    const double kept = pivoting_ == Pivoting::kPositive ? 0 : (plan_.entries + excess_) / (symmetric_ ? 2 : 1);
    budget_.ensure(fixedBytes_ + (kept + working) * sizeof(T));
  }

  // Where column j starts in a contribution of order m.
  size_t startOf(size_t j, size_t m) const { return symmetric_ ? j * (2 * m - j + 1) / 2 : j * m; }

  // The children are taken last first, which is the order of the stack.
  void assemble(int f, Workspace<T>& work) {
    const Columns<T> F = work.front.values;
    const int own = plan_.pivots(f), m = F.rows;
    int end = work.front.candidates;
    for (int place = 0; place < m; ++place) {
      if (place < own || place >= end) work.placeOfStep[work.front.rows[place]] = place;
    }
    eachColumn(m, [&](int j) { std::fill(F.column(j) + (symmetric_ ? j : 0), F.column(j + 1), T{}); });
    for (int k = 0; k < own; ++k) {
      // An entry belongs to the front that eliminates the earlier of its row and its column.
      const auto take = [&, step = plan_.firsts[f] + k](const Csr<T>& a, auto put) {
        const Pattern& at = *a.pattern;
        for (int p = at.indptr[plan_.order[step]], last = at.indptr[plan_.order[step] + 1]; p < last; ++p) {
          if (const int other = plan_.steps[at.indices[p]]; other >= step) put(work.placeOfStep[other], a.values[p]);
        }
      };
      if (symmetric_) {
        take(a_, [&](int i, T value) { F(i, k) = mirror(value, symmetry_); });
      } else {
        take(a_, [&](int j, T value) { F(k, j) = value; });
        take(*transposed_, [&](int i, T value) { F(i, k) = value; });
      }
    }
    const auto children = plan_.children[f];
    std::vector<int>& places = work.places;
    for (auto child = children.rbegin(); child != children.rend(); ++child) {
      const Contribution<T> contribution = std::move(contributions_[*child]);
      const int putOff = static_cast<int>(contribution.rows.size());
      places.resize(putOff);
      std::iota(places.begin(), places.end(), end -= putOff);
      for (int step : plan_.borders[*child]) places.push_back(work.placeOfStep[step]);
      const size_t size = startOf(places.size(), places.size());
      extendAdd(F, contribution.values ? contribution.values->data() : work.contributions.pop(size), places, putOff);
      if (contribution.values && size > kLarge) releasePages(contribution.values->begin(), contribution.values->end());
    }
  }

  // Only the first `putOff` places are out of order, and so can take an entry across the diagonal.
  void extendAdd(Columns<T> F, const T* values, std::span<const int> places, int putOff) const {
    const int m = static_cast<int>(places.size());
    eachColumn(m, [&](int j) {
      const T* value = values + startOf(j, m);
      T* const column = F.column(places[j]);
      if (!symmetric_ || j >= putOff) {
        for (int i : places.subspan(symmetric_ ? j : 0)) column[i] += *value++;
        return;
      }
      for (int i : places.subspan(j)) {
        (i >= places[j] ? column[i] : F(places[j], i)) += i >= places[j] ? *value : mirror(*value, symmetry_);
        ++value;
      }
    });
  }

  void handOn(int f, Workspace<T>& work, int pivots) {
    const Front<T>& front = work.front;
    const int rest = front.values.rows - pivots;
    if (rest == 0) return;
    const Columns<T> S = front.values.columns(pivots, rest).rowRange(pivots, rest);
    auto& [values, rows, columns] = contributions_[f];
    rows.assign(front.rows.begin() + pivots, front.rows.begin() + front.candidates);
    if (!symmetric_) columns.assign(front.columns.begin() + pivots, front.columns.begin() + front.candidates);
    if (plan_.leavesBranch[f]) values = std::make_unique<Buffer<T>>(startOf(rest, rest));
    T* const out = values ? values->data() : work.contributions.push(startOf(rest, rest));
    eachColumn(rest, [&](int j) {
      std::copy(S.column(j) + (symmetric_ ? j : 0), S.column(j) + rest, out + startOf(j, rest));
    });
  }

  const Plan& plan_;
  const Csr<T>& a_;
  std::optional<Csr<T>> transposed_;  // for LU
  Symmetry symmetry_;
  bool symmetric_ = symmetry_ != Symmetry::kNone;
  // With a symmetry it is worth going on for longer, since no other method gives the inertia.
  double mostDetours_ = symmetric_ ? 32 * plan_.entries + 1e7 : 8 * plan_.entries + 1e5;
  Pivoting pivoting_;
  Budget budget_;
  double fixedBytes_ = static_cast<double>(plan_.bytes() + a_.bytes());
  std::vector<Contribution<T>> contributions_;
  std::mutex mutex_;
  std::vector<Workspace<T>> idle_;
  std::atomic<int64_t> detours_{0};
  std::atomic<int64_t> excess_{0};  // entries of the factors beyond the plan's
};

}  // namespace

template <class T>
Outcome<T> factorize(const Plan& plan, const Csr<T>& a, Symmetry symmetry, Budget budget) {
  std::vector<typename Store<T>::Size> sizes;
  const auto measure = [&](const Branch& branch) {
    auto& size = sizes.emplace_back();
    size.entries = branch.entries / (symmetry == Symmetry::kNone ? 1 : 2);
    size.fronts = branch.fronts.size();
    for (int f : branch.fronts) {
      size.pivots += plan.pivots(f);
      size.names += plan.borders[f].size() + (plan.pivots(f) > kWidestPanel ? plan.pivots(f) : 0);
    }
  };
  std::ranges::for_each(plan.branches, measure);
  measure(plan.trunk);
  std::vector<Store<T>> stores = Store<T>::make(sizes, symmetry);
  try {
    Walk<T>(plan, a, symmetry, Pivoting::kThreshold, budget).run([&](int b, const Front<T>& front, int pivots) {
      stores[b].keep(front, pivots);
    });
  } catch (const Breakdown&) {
    return {nullptr, true};
  } catch (const PlanOutgrown&) {
    return {};
  }
  return link(plan.order, std::move(stores));
}

template <class T>
bool hasCholesky(const Plan& plan, const Csr<T>& a, Budget budget) {
  try {
    Walk<T>(plan, a, Symmetry::kHermitian, Pivoting::kPositive, budget).run([](int, const Front<T>&, int) {});
    return true;
  } catch (const Breakdown&) {
    return false;
  }
}

template Outcome<double> factorize(const Plan&, const Csr<double>&, Symmetry, Budget);
template Outcome<Complex> factorize(const Plan&, const Csr<Complex>&, Symmetry, Budget);
template bool hasCholesky(const Plan&, const Csr<double>&, Budget);
template bool hasCholesky(const Plan&, const Csr<Complex>&, Budget);

}  // namespace eigenpack::factor::multifrontal
