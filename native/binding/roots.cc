// The kernels behind `roots` and `c02agf`. Coefficients are complex, and the first is not zero.
#include <algorithm>

#include "binding/kernel.h"
#include "core/buffer.h"
#include "core/job.h"
#include "laguerre/laguerre.h"

namespace eigenpack::binding {
namespace {

struct Settings {
  bool deflation, scale, polish;
  int maxSweeps;

  void fields(auto visit) {
    visit("deflation", deflation), visit("scale", scale), visit("polish", polish), visit("maxSweeps", maxSweeps);
  }
};

struct Deflated {
  int status, found;

  void fields(auto visit) { visit("status", status), visit("found", found); }
};

int degreeOf(std::span<const Complex> a) {
  require(!a.empty() && a.size() <= 1 << 29 && a[0] != 0.0, "a leading coefficient, and a degree that fits an int");
  require(std::all_of(a.begin(), a.end(), [](Complex c) { return isFinite(c); }), "finite coefficients");
  return static_cast<int>(a.size()) - 1;
}

double* parts(Complex* z) { return reinterpret_cast<double*>(z); }

double workspaceBytes(int degree) { return static_cast<double>(laguerreWorkspace(std::max(degree, 0))); }

// Returns the number of roots that converged.
int solve(std::span<Complex> a, Settings given, std::span<Complex> values, std::span<double> backwardErrors,
          std::span<double> conditions, std::span<double> errorBounds) {
  const int degree = degreeOf(a);
  require(std::min({values.size(), backwardErrors.size(), conditions.size(), errorBounds.size()}) >= a.size() - 1,
          "room for every root");
  const LaguerreSettings settings{given.deflation, given.scale, given.polish, given.maxSweeps, isCancelled};
  Buffer<char> workspace(laguerreWorkspace(degree));
  LaguerreRoots roots{parts(values.data()), backwardErrors.data(), conditions.data(), errorBounds.data(), 0};
  laguerreRoots(parts(a.data()), degree, &settings, workspace.data(), &roots);
  checkpoint();
  return roots.found;
}

Deflated deflate(std::span<Complex> a, bool scale, std::span<Complex> z) {
  const int degree = degreeOf(a);
  require(z.size() >= a.size() - 1, "room for every root");
  const LaguerreSettings settings{true, scale, false, 0, isCancelled};
  Buffer<char> workspace(laguerreWorkspace(degree));
  Deflated result{};
  result.status = laguerreDeflate(parts(a.data()), degree, &settings, workspace.data(), parts(z.data()), &result.found);
  checkpoint();
  return result;
}

const Kernels kernels{
    kernel<&workspaceBytes>("roots.workspaceBytes"),
    kernel<&solve>("roots.solve"),
    kernel<&deflate>("roots.deflate"),
};

}  // namespace
}  // namespace eigenpack::binding
