// Chosen eigenvalues of a tridiagonal matrix or a band pencil, from Sturm sequences. LAPACK's drivers for subsets are
// not used: ?stebz (so ?syevr and ?syevx) can fail to find values by index, and ?stemr returns the wrong one of a 2×2
// matrix.
#pragma once

#include <span>
#include <vector>

#include "dense/band_pencil.h"

namespace eigenpack::dense {

// The eigenvalues that have an index in [begin, end) and lie in [lower, upper].
struct Subset {
  int begin = 0;
  int end = 0;
  double lower = 0;
  double upper = 0;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("begin", begin);
    visit("end", end);
    visit("lower", lower);
    visit("upper", upper);
  }
};

// Eigenvalues from counts of how many lie below a point. The problem is 2^exponent times the one that is counted.
class Bisection {
 public:
  Bisection(int n, int exponent) : n_(n), exponent_(exponent) {}
  virtual ~Bisection() = default;

  Range indicesOf(Subset subset) const;
  // The eigenvalues with these indices, not yet multiplied by 2^exponent.
  virtual std::vector<double> values(Range indices) const;
  // Multiplies values by 2^exponent, and moves any that rounding has left just outside the subset onto its ends.
  void restore(std::span<double> values, Subset subset) const;

 protected:
  static constexpr int kLanes = 8;
  // For each x, how many eigenvalues are below it. Those equal to it count if `tie` is negative.
  virtual void countBelow(const double (&x)[kLanes], double tie, double (&counts)[kLanes]) const = 0;

  int n_, exponent_;
  int ownExponent_ = 0;  // by which the counted matrix has been scaled down further
};

// The matrix with diagonal d and off-diagonal e.
class Tridiagonal : public Bisection {
 public:
  Tridiagonal(std::span<const double> d, std::span<const double> e, int exponent, bool graded = false);
  std::vector<double> values(Range indices) const override;

 private:
  void countBelow(const double (&x)[kLanes], double tie, double (&counts)[kLanes]) const override;

  std::vector<double> d_, e_;  // e_[i] joins rows i − 1 and i
  bool graded_;
};

// A graded band pencil, which rotations to tridiagonal form would ruin. Each count takes an elimination.
template <class T>
class GradedBand : public Bisection {
 public:
  GradedBand(const BandPencil<T>& pencil, int exponent) : Bisection(pencil.order(), exponent), pencil_(pencil) {}

 private:
  void countBelow(const double (&x)[kLanes], double tie, double (&counts)[kLanes]) const override;

  const BandPencil<T>& pencil_;
};

}  // namespace eigenpack::dense
