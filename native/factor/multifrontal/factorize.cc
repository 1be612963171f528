#include "factor/multifrontal/factorize.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>

#include "factor/multifrontal/stack.h"
#include "factor/multifrontal/store.h"
#include "factor/parallel.h"

namespace eigenpack::factor::multifrontal {
namespace {

// What ends a walk early, besides errors.
struct Breakdown {};
struct PlanOutgrown {};

// What a front hands to its parent: the Schur complement on the candidates that it put off, and then on its border.
template <class T>
struct Contribution {
  std::unique_ptr<Buffer<T>> values;  // null when they are on the stack, as they are within a branch or the trunk
  std::vector<int> rows;              // only those put off
  std::vector<int> columns;
};

// What one thread works in. It is passed from branch to branch.
template <class T>
struct Workspace {
  explicit Workspace(size_t widest) : room(strideOf<T>(widest) * (widest + 1)), contributions(2 * widest * widest) {}

  Stack<T> room;  // for the front
  Stack<T> contributions;
  Front<T> front;
  std::vector<int> places;
};

// One pass up the tree.
template <class T>
class Walk {
 public:
  Walk(const Plan& plan, const Csr<T>& a, Pivoting pivoting, Budget budget)
      : plan_(plan), a_(a), pivoting_(pivoting), budget_(budget), contributions_(plan.firsts.size()) {}

  // Calls keep(b, front, pivots) for each front of branch b, where the trunk counts as the last branch.
  template <class Keep>
  void run(const Keep& keep) {
    const int branches = static_cast<int>(plan_.branches.size());
    parallelTry(branches, [&](int b) {
      climb(plan_.branches[b], [&](const Front<T>& front, int pivots) { keep(b, front, pivots); });
    });
    climb(plan_.trunk, [&](const Front<T>& front, int pivots) { keep(branches, front, pivots); });
  }

 private:
  template <class Keep>
  void climb(const Branch& branch, const Keep& keep) {
    Workspace<T> work = borrow();
    Front<T>& front = work.front;
    for (int f : branch.fronts) {
      checkpoint();
      name(f, front);
      const int m = static_cast<int>(front.rows.size());
      const size_t size = strideOf<T>(m) * (m + 1);
      account(f, front.candidates, m, size + work.contributions.size());
      front.values = {work.room.push(size), m, m, strideOf<T>(m)};
      std::fill_n(front.values.data, size, T{});
      assemble(f, work);
      const std::optional<int> pivots = front.eliminate(pivoting_);
      if (!pivots) throw Breakdown{};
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
    if (idle_.empty()) return Workspace<T>(plan_.widest);
    Workspace<T> work = std::move(idle_.back());
    idle_.pop_back();
    return work;
  }

  // A front's unknowns are its own pivots, those that its children put off, and its border.
  void name(int f, Front<T>& front) const {
    front.rows.clear();
    for (int step = plan_.firsts[f]; step < plan_.firsts[f + 1]; ++step) front.rows.push_back(step);
    front.columns = front.rows;
    const auto append = [&](std::span<const int> rows, std::span<const int> columns) {
      front.rows.insert(front.rows.end(), rows.begin(), rows.end());
      front.columns.insert(front.columns.end(), columns.begin(), columns.end());
    };
    for (int child : plan_.children[f]) append(contributions_[child].rows, contributions_[child].columns);
    front.candidates = static_cast<int>(front.rows.size());
    append(plan_.borders[f], plan_.borders[f]);
  }

  // Each pivot that is put off adds a row and a column to the fronts that it passes through, which costs time.
  void account(int f, int candidates, int m, size_t working) {
    const int64_t inherited = candidates - plan_.pivots(f);
    if (inherited > 0 && (detours_ += inherited * (2 * int64_t{m} - inherited)) > 8 * plan_.entries + 1e5)
      throw PlanOutgrown{};
    budget_.ensure(fixedBytes_ + (plan_.entries + excess_ + working) * sizeof(T));
  }

  // The children are taken last first, which is the order of the stack.
  void assemble(int f, Workspace<T>& work) {
    const auto F = work.front.values;
    const int own = plan_.pivots(f), inherited = work.front.candidates - own;
    const auto shifted = [&](int place) { return place < own ? place : place + inherited; };
    for (const auto [source, row, column] : plan_.placements[f]) F(shifted(row), shifted(column)) = a_.values[source];
    const auto children = plan_.children[f];
    std::vector<int>& places = work.places;
    int end = work.front.candidates;
    for (auto child = children.rbegin(); child != children.rend(); ++child) {
      const Contribution<T> contribution = std::move(contributions_[*child]);
      places.resize(contribution.rows.size());
      std::iota(places.begin(), places.end(), end -= static_cast<int>(places.size()));
      for (int place : plan_.places[*child]) places.push_back(shifted(place));
      const T* value =
          contribution.values ? contribution.values->data() : work.contributions.pop(places.size() * places.size());
      for (int j : places) {
        T* const column = F.column(j);
        for (int i : places) column[i] += *value++;
      }
    }
  }

  void handOn(int f, Workspace<T>& work, int pivots) {
    const Front<T>& front = work.front;
    const auto F = front.values;
    const size_t rest = F.rows - pivots;
    if (rest == 0) return;
    auto& [values, rows, columns] = contributions_[f];
    rows.assign(front.rows.begin() + pivots, front.rows.begin() + front.candidates);
    columns.assign(front.columns.begin() + pivots, front.columns.begin() + front.candidates);
    if (plan_.leavesBranch[f]) values = std::make_unique<Buffer<T>>(rest * rest);
    T* next = values ? values->data() : work.contributions.push(rest * rest);
    for (int j = pivots; j < F.cols; ++j) next = std::copy_n(F.column(j) + pivots, rest, next);
  }

  const Plan& plan_;
  const Csr<T>& a_;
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
Outcome<T> factorize(const Plan& plan, const Csr<T>& a, Budget budget) {
  std::vector<Store<T>> stores(plan.branches.begin(), plan.branches.end());
  stores.emplace_back(plan.trunk);
  try {
    Walk<T>(plan, a, Pivoting::kThreshold, budget).run([&](int b, const Front<T>& front, int pivots) {
      stores[b].keep(front, pivots);
    });
  } catch (const Breakdown&) {
    return {nullptr, true};
  } catch (const PlanOutgrown&) {
    return {};
  }
  return {link(plan, std::move(stores))};
}

template <class T>
bool hasCholesky(const Plan& plan, const Csr<T>& a, Budget budget) {
  try {
    Walk<T>(plan, a, Pivoting::kPositive, budget).run([](int, const Front<T>&, int) {});
    return true;
  } catch (const Breakdown&) {
    return false;
  }
}

template Outcome<double> factorize(const Plan&, const Csr<double>&, Budget);
template Outcome<Complex> factorize(const Plan&, const Csr<Complex>&, Budget);
template bool hasCholesky(const Plan&, const Csr<double>&, Budget);
template bool hasCholesky(const Plan&, const Csr<Complex>&, Budget);

}  // namespace eigenpack::factor::multifrontal
