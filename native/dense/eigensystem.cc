#include "dense/eigensystem.h"

#include <numeric>

#include "core/job.h"
#include "dense/balanced_schur.h"
#include "dense/definite.h"
#include "dense/eig.h"
#include "dense/eigenvectors.h"
#include "dense/grading.h"
#include "dense/hermitian/hermitian.h"
#include "dense/pencil_balance.h"
#include "dense/pencil_schur.h"
#include "dense/singular.h"
#include "dense/verify.h"

namespace eigenpack::dense {
namespace {

// B-orthonormal vectors are long when B, which has a unit diagonal, is nearly singular. Its Cholesky factor then
// exists only by the luck of rounding, and hides values that are infinite or indeterminate.
template <class T>
bool showsSingularB(DenseView<T> X) {
  return !(frobeniusNorm(X) < 1e5);
}

template <class T>
Eigensystem<T> solveRung(const PencilBalance<T>& balance, int rung, int n, Wanted wanted) {
  const OwnedMatrix<T> A(n, n), B(n, n);
  std::optional<RankCompletion<T>> completion;
  for (bool singular = false;; singular = true) {
    const bool needsCheck = singular || balance.isScaled();
    Eigensystem<T> system(n, {wanted.left || needsCheck, wanted.right || needsCheck});
    const Pencil<T> pencil{A, B, system.left, system.right};
    balance.apply(rung, pencil);
    if (singular) completion.emplace(A, B, balance.active());
    const bool wantForm = isWanted(pencil.Q) || isWanted(pencil.Z);
    const Regularity found = !singular && blockwiseSchur(pencil, system.quotients(), balance.blocks(), wantForm)
                                 ? Regularity::kRegular
                                 : pencilSchur(pencil, system.quotients(), balance.active(), wantForm, !singular);
    if (found == Regularity::kAbandoned) continue;
    system.singular = found == Regularity::kSingular;
    system.needsCheck = needsCheck;
    checkpoint();
    formEigenvectors(pencil, system.quotients());
    if (completion) completion->discardFalseValues(system);
    balance.undo(rung, system.left, system.right, system.alpha);
    return system;
  }
}

// Flags the `count` active values of least modulus. Empty if that would split a conjugate pair.
template <class T>
std::vector<int> smallest(Eigensystem<T>& system, Range active, int count) {
  std::vector<int> order(active.size()), flags(system.order());
  std::iota(order.begin(), order.end(), active.begin);
  std::ranges::stable_sort(order, {}, [&](int j) { return system.quotients().modulus(j); });
  if (count < active.size() && system.isSecondOfPair(order[count])) return {};
  for (int k = 0; k < count; ++k) flags[order[k]] = 1;
  return flags;
}

// The active values up to about `limit` stay. A higher rung has them as its smallest, and supplies the others.
template <class T>
void splice(Eigensystem<T>& system, Range active, double limit, Eigensystem<T> higher) {
  std::vector<double> moduli;
  for (int j = active.begin; j < active.end; ++j) moduli.push_back(system.quotients().modulus(j));
  const double cut = upperEndOfGap(moduli, limit);
  const int count = static_cast<int>(std::ranges::count_if(moduli, [&](double modulus) { return modulus < cut; }));
  const std::vector<int> kept = smallest(system, active, count), dropped = smallest(higher, active, count);
  if (kept.empty() || dropped.empty()) return;
  int next = active.begin;
  const auto append = [&](const Eigensystem<T>& from, const std::vector<int>& flags, int flag) {
    for (int j = active.begin; j < active.end; ++j) {
      if (flags[j] != flag) continue;
      system.alpha[next] = from.alpha[j];
      system.beta[next] = from.beta[j];
      for (const auto& [source, target] :
           {std::pair{from.left.view(), system.left.view()}, {from.right, system.right}}) {
        for (int i = 0; i < target.rows; ++i) target(i, next) = source(i, j);
      }
      ++next;
    }
  };
  append(system, kept, 1);
  append(higher, dropped, 0);
}

template <class T>
int deficiencyOf(const Eigensystem<T>& system) {
  int count = system.singular;
  for (int j = 0; j < system.order(); ++j) count += system.isIndeterminate(j);
  return count;
}

}  // namespace

template <class T>
Eigensystem<T> solveStandard(DenseView<const T> A, Wanted wanted, Balancing balancing) {
  const OwnedMatrix<T> form(A);
  BalancedSchur<T> balance(form, balancing.permute, balancing.scale);
  const int n = A.rows;
  OwnedMatrix<T> Z(wanted.left || wanted.right || balance.isScaled() ? n : 0, n);
  Eigensystem<T> system(n, {});
  balance.reduce(Z, system.alpha);
  checkpoint();
  if ((system.needsCheck = balance.isScaled())) wanted = {true, true};
  if (std::optional<Eigensystem<T>> found = balance.takeVectors()) {
    if (wanted.left) system.left = std::move(found->left);
    if (wanted.right) system.right = std::move(found->right);
  } else {
    if (wanted.left) system.left = wanted.right ? OwnedMatrix<T>(Z.view()) : std::move(Z);
    if (wanted.right) system.right = std::move(Z);
    formEigenvectors<T>({form, {}, system.left, system.right}, {system.alpha, {}});
  }
  balance.undo(system.left, system.right, system.alpha);
  return system;
}

template <class T>
Eigensystem<T> solvePencil(Problem<T> problem, Wanted wanted, Balancing balancing) {
  const int n = problem.A.rows;
  const PencilBalance<T> balance(problem.A, problem.B, balancing.permute, balancing.scale, balancing.fineRungs);
  Eigensystem<T> system = solveRung(balance, 0, n, wanted);
  for (int rung = 1, last = 0; rung < balance.rungs(); ++rung) {
    Eigensystem<T> higher = solveRung(balance, rung, n, wanted);
    // A rung that sees only a singular part of the pencil, with the rest lost in rounding, has nothing to offer.
    if (deficiencyOf(higher) > deficiencyOf(system)) continue;
    if (deficiencyOf(higher) < deficiencyOf(system)) {
      system = std::move(higher);
    } else {
      splice(system, balance.active(), balance.reach(last).second, std::move(higher));
    }
    last = rung;
  }
  return system;
}

template <class T>
std::optional<Eigensystem<T>> solveHermitian(Problem<T> problem, Wanted wanted) {
  if (!isExactlyHermitian(problem.A) || !isExactlyHermitian(problem.B)) return std::nullopt;
  const int n = problem.A.rows;
  const auto diagonalize = [n](OwnedMatrix<T> X, bool wantVectors) {
    std::vector<double> values(n);
    const std::vector<double> sizes = gradingOf(X);
    sizes.empty() ? hermitianEig(X, values, wantVectors) : gradedHermitianEig(X, sizes, values);
    Eigensystem<T> system(n, {});
    std::ranges::copy(values, system.alpha.begin());
    if (wantVectors) system.right = std::move(X);
    return system;
  };
  std::optional<Eigensystem<T>> system;
  if (isWanted(problem.B)) {
    const OwnedMatrix<T> A(problem.A), B(problem.B);
    const Scaling scaling = unitDiagonal(n, [&](int i) { return B(i, i); });
    scaling.apply(A);
    scaling.apply(B);
    if (!allFinite(A.entries())) return std::nullopt;
    OwnedMatrix<T> reduced(A.view()), L(B.view());
    const DefiniteReduction<T> reduction(reduced, L);
    if (!reduction.isDefinite() || !allFinite(reduced.entries()) || largestMagnitude(reduced.entries()) > 0x1p500) {
      return std::nullopt;
    }
    system = diagonalize(std::move(reduced), true);
    reduction.undo(system->right);
    // Dividing by L is not backward stable when B is ill-conditioned.
    if (showsSingularB(system->right) || !isBackwardStable<T>({A, B}, *system)) return std::nullopt;
    scaling.undo<T>({}, system->right);
    const auto [least, most] = std::ranges::minmax(scaling.cols);
    if (most > least && !isBackwardStable(problem, *system)) return std::nullopt;
  } else {
    system = diagonalize(OwnedMatrix<T>(problem.A), wanted.left || wanted.right);
  }
  if (wanted.left) system->left = OwnedMatrix<T>(system->right.view());
  return system;
}

#define INSTANTIATE(T)                                                          \
  template Eigensystem<T> solveStandard(DenseView<const T>, Wanted, Balancing); \
  template Eigensystem<T> solvePencil(Problem<T>, Wanted, Balancing);           \
  template std::optional<Eigensystem<T>> solveHermitian(Problem<T>, Wanted);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
