// How accurate computed values are, beside what the entries of the matrices allow. With left and right vectors y and x,
// a value is off by yᴴ(Ax − λBx)/yᴴBx, and rounding each entry moves it by up to ε|y|ᵀ(|A| + |λ||B|)|x|/|yᴴBx|. The
// ratio of the two is its loss: all that another scaling or method could gain. It does not depend on units, and it is
// small for a value that is merely ill-conditioned.
#pragma once

#include <vector>

#include "dense/eigensystem.h"

namespace eigenpack::dense {

template <class T>
class Accuracy {
 public:
  // Measures the finite values of a system that has both kinds of vectors, and rescales those.
  Accuracy(Problem<T> problem, const Eigensystem<T>& system);

  // The mean logarithm of the losses, as far as they exceed what the QR algorithm usually leaves.
  double excessLoss() const { return excessLoss_; }
  double worstLoss() const { return worstLoss_; }
  // Whether some vector is too rough for its value's loss to show.
  bool mayHideLoss() const { return mayHideLoss_; }
  // For a matrix: whether a value with an excessive loss is ill-conditioned in norm, which a scaling may cure.
  bool blamesScaling() const { return blamesScaling_; }

  // The QR algorithm may leave a small value with the errors of the entries around it, as it does in a companion
  // matrix. The Rayleigh quotient of its two vectors has only its own, and takes its place in the Schur form if that
  // changes by mere roundoff.
  void polish(DenseView<T> form) const;

 private:
  // A value whose loss may be excessive, with its |yᴴ(Ax − λBx)|.
  struct Doubt {
    int j;
    double misfit;
    bool wellConditioned;
  };
  std::vector<Doubt> measureResiduals(Problem<T> problem, const Eigensystem<T>& system);
  void measureLosses(Problem<T> problem, const Eigensystem<T>& system, std::span<const Doubt> doubts);

  std::vector<Complex> corrections_;
  double excessLoss_ = 0, worstLoss_ = 0;
  bool blamesScaling_ = false, mayHideLoss_ = false;
};

// The logarithms of the scaling that gives a matrix's left and right vectors equal weight in each row, which minimizes
// the product of the condition numbers. Empty if it promises less than a digit.
template <class T>
std::vector<double> equalizingLogs(const Eigensystem<T>& system);

}  // namespace eigenpack::dense
