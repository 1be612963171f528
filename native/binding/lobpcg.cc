// The kernels behind src/eigs/lobpcg and src/operators/survey.ts.
#include "binding/kernel.h"
#include "lobpcg/panels.h"
#include "lobpcg/ritz.h"
#include "multigrid/multigrid.h"
#include "operators/survey.h"

namespace eigenpack::binding {
namespace {

using lobpcg::Panel;
using multigrid::Multigrid;
using MatrixPointer = std::shared_ptr<operators::Matrix>;

auto createMultigrid(MatrixPointer A, double a, std::optional<MatrixPointer> B, double b,
                     std::span<const int> exponents) {
  return std::make_shared<Multigrid>(*A, a, B ? B->get() : nullptr, b, exponents);
}

void applyMultigrid(std::shared_ptr<Multigrid> cycle, lobpcg::Block R, lobpcg::Block Z) {
  static_assert(Multigrid::kWidth == lobpcg::kLanes);
  lobpcg::requireRows(R, cycle->order()), lobpcg::requireRows(Z, cycle->order());
  std::vector<const double*> in;
  std::vector<double*> out;
  for (const auto& panel : R) in.push_back(panel->row(0));
  for (const auto& panel : Z) out.push_back(panel->row(0));
  cycle->apply(in, out);
}

auto diagonalsOf(MatrixPointer A, double a, std::optional<MatrixPointer> B, double b, std::span<double> excess,
                 std::span<double> masses, std::span<double> sums) {
  return operators::diagonalsOf(*A, a, B ? B->get() : nullptr, b, excess, masses, sums);
}

auto levelsOf(MatrixPointer A) {
  require(A->pattern() != nullptr, "a sparse matrix");
  return operators::levelsOf(*A->pattern());
}

const Kernels kernels{
    kernel<&Panel::create>("panel.create"),
    kernel<&Panel::fillRandom>("panel.fillRandom"),
    kernel<&Panel::read<double>, &Panel::read<Complex>>("panel.read"),
    kernel<&Panel::write<double>, &Panel::write<Complex>>("panel.write"),
    kernel<&lobpcg::innerProducts<double>, &lobpcg::innerProducts<Complex>>("panel.innerProducts"),
    kernel<&lobpcg::combine<double>, &lobpcg::combine<Complex>>("panel.combine"),
    kernel<&lobpcg::residuals>("panel.residuals"),
    kernel<&lobpcg::divideRows>("panel.divideRows"),
    kernel<&lobpcg::orthonormalize<double>, &lobpcg::orthonormalize<Complex>>("lobpcg.orthonormalize"),
    kernel<&lobpcg::rayleighRitz<double>, &lobpcg::rayleighRitz<Complex>>("lobpcg.rayleighRitz"),
    kernel<&createMultigrid>("multigrid.create"),
    kernel<&Multigrid::isIndefinite>("multigrid.isIndefinite"),
    kernel<&applyMultigrid>("multigrid.apply"),
    kernel<&diagonalsOf>("sparse.diagonals"),
    kernel<&levelsOf>("sparse.levels"),
};

}  // namespace
}  // namespace eigenpack::binding
