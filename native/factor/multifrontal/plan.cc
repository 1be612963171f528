#include "factor/multifrontal/plan.h"

#include <algorithm>
#include <numeric>

#include "core/job.h"

namespace eigenpack::factor::multifrontal {
namespace {

// Sorts items into lists by key, keeping their order. each(add) must call add(key, item) for all of them, twice over.
template <class Item, class Each>
Lists<Item> gather(size_t keys, const Each& each) {
  Lists<Item> lists{std::vector<size_t>(keys + 2), {}};
  each([&](int key, Item) { ++lists.starts[key + 2]; });
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  lists.items.resize(lists.starts.back());
  each([&](int key, Item item) { lists.items[lists.starts[key + 1]++] = item; });
  lists.starts.pop_back();
  return lists;
}

// Returns the last step of each step's front. A front joins its parent when that stores few more zeros: every solve
// reads them, but a tiny front costs more than a few of them do.
std::vector<int> amalgamate(const EliminationTree& tree) {
  const int n = static_cast<int>(tree.order.size());
  std::vector<int> heads(n);
  std::vector<double> pivots(n, 1), zeros(n);
  for (int child = 0; child < n; ++child) {
    heads[child] = child;
    const int parent = tree.parents[child];
    if (parent < 0) continue;
    const double added = pivots[child] * (pivots[parent] + tree.counts[parent] - tree.counts[child]);
    const double width = pivots[child] + pivots[parent], waste = zeros[child] + zeros[parent] + added;
    if (added > 0 && waste > 6 + 0.03 * width * (width / 2 + tree.counts[parent])) continue;
    heads[child] = parent;
    pivots[parent] = width;
    zeros[parent] = waste;
  }
  for (int step = n - 1; step >= 0; --step) heads[step] = heads[heads[step]];
  return heads;
}

// Sets the order, the pivots and the children, and returns each front's parent.
std::vector<int> formFronts(Plan& plan, const EliminationTree& tree) {
  const std::vector<int> heads = amalgamate(tree);
  const int n = static_cast<int>(heads.size());
  std::vector<int> numbers(n), parents;
  int count = 0;
  for (int step = 0; step < n; ++step) {
    if (heads[step] == step) numbers[step] = count++;
  }
  for (int step = 0; step < n; ++step) {
    if (heads[step] == step) parents.push_back(tree.parents[step] < 0 ? -1 : numbers[heads[tree.parents[step]]]);
  }
  Lists<int> members = gather<int>(count, [&](auto add) {
    for (int step = 0; step < n; ++step) add(numbers[heads[step]], tree.order[step]);
  });
  plan.order = std::move(members.items);
  plan.firsts.assign(members.starts.begin(), members.starts.end());
  plan.children = gather<int>(count, [&](auto add) {
    for (int front = 0; front < count; ++front) {
      if (parents[front] >= 0) add(parents[front], front);
    }
  });
  return parents;
}

// A border is what lies beyond the pivots in their neighbours and in the children's borders.
void findBorders(Plan& plan, const Graph& graph) {
  std::vector<int> seenBy(graph.rows, -1), border;
  for (int front = 0; plan.firsts[front] < graph.rows; ++front) {
    const int end = plan.firsts[front + 1];
    border.clear();
    const auto include = [&](int step) {
      if (step >= end && std::exchange(seenBy[step], front) != front) border.push_back(step);
    };
    for (int child : plan.children[front]) {
      for (int step : plan.borders[child]) include(step);
    }
    for (int step = plan.firsts[front]; step < end; ++step) {
      for (int neighbour : graph.row(plan.order[step])) include(plan.steps[neighbour]);
    }
    std::sort(border.begin(), border.end());
    plan.borders.items.insert(plan.borders.items.end(), border.begin(), border.end());
    plan.borders.close();
  }
}

// Cuts the tree into enough branches to share among threads. The cuts depend on the pattern alone.
void divide(Plan& plan, const std::vector<int>& parents) {
  const int count = static_cast<int>(parents.size());
  std::vector<double> below(count);
  for (int front = 0; front < count; ++front) {
    plan.widest = std::max(plan.widest, plan.pivots(front) + plan.borders[front].size());
    below[front] += plan.entriesOf(front);
    (parents[front] < 0 ? plan.entries : below[parents[front]]) += below[front];
  }
  const double share = std::clamp(plan.entries / 8, 3e4, 4e6);
  bool full = true;
  for (int front = 0; front < count; ++front) {
    const bool inTrunk = below[front] > share;
    if (!inTrunk && std::exchange(full, false)) plan.branches.emplace_back();
    Branch& branch = inTrunk ? plan.trunk : plan.branches.back();
    branch.fronts.push_back(front);
    branch.entries += plan.entriesOf(front);
    const bool endsSubtree = !inTrunk && (parents[front] < 0 || below[parents[front]] > share);
    plan.leavesBranch.push_back(endsSubtree);
    if (endsSubtree) full = branch.entries > share / 4;
  }
}

}  // namespace

Plan::Plan(const Graph& graph, const EliminationTree& tree) : work(tree.work) {
  checkpoint();
  const std::vector<int> parents = formFronts(*this, tree);
  steps = inverse(order);
  findBorders(*this, graph);
  divide(*this, parents);
}

size_t Plan::bytes() const {
  return 2 * (order.size() + firsts.size()) * sizeof(int) + children.bytes() + borders.bytes();
}

}  // namespace eigenpack::factor::multifrontal
