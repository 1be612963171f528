// The eigenproblem of diag(d) + ρ z zᵀ, whose values are the roots of f(λ) = 1 + ρ Σ zᵢ² / (dᵢ − λ).
#pragma once

#include <span>
#include <vector>

#include "core/views.h"

namespace eigenpack::dense {

class SecularEquation {
 public:
  // Roots are handled in groups of this many, one to each lane of the registers.
  static constexpr int kGroup = 8;

  // The poles d ascend strictly, no zᵢ is negligible, and ρ > 0. The larger of ρ and the poles is about 1, as is ‖z‖.
  SecularEquation(std::span<const double> d, std::span<const double> z, double rho);

  bool converged() const { return converged_; }
  double value(int j) const { return origins_[j] + offsets_[j]; }

  // Row j of S ← the unit vector of root first + j, with component order[i] in column i. `first` and the number of rows
  // are multiples of kGroup; rows beyond the last root mean nothing.
  void vectors(int first, std::span<const int> order, DenseView<double> S) const;

 private:
  int k_;
  bool converged_ = true;
  // A root is kept as the nearer pole and an offset, which gives its distance to every pole to full relative accuracy.
  // All are padded to whole groups.
  std::vector<double> poles_, origins_, offsets_, z_;
};

}  // namespace eigenpack::dense
