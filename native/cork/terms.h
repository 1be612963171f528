// The matrices Cₜ of a problem in split form, T(λ) = Σ fₜ(λ) Cₜ, and what is measured with them.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/views.h"
#include "operators/matrix.h"

namespace eigenpack::cork {

using Terms = std::vector<std::shared_ptr<operators::Matrix>>;

// The order that the terms share.
int orderOf(const Terms& terms);

// Calls visit(i, j, value) for each entry that is not zero.
template <class Visit>
void forEachEntry(const Terms::value_type& C, const Visit& visit) {
  C->visit([&](const auto& storage) {
    storage.forEach([&](int i, int j, auto value) {
      if (value != 0.0) visit(i, j, value);
    });
  });
}

// The columns in which some term has a nonzero entry.
std::vector<int> usedColumns(Terms terms);

// The relative error of one solve with the factors of Σ weights[t] Cₜ. Unlike a condition number, it tells a singular
// matrix from one whose rows are badly scaled.
double solveError(Terms terms, std::vector<Complex> weights, std::shared_ptr<operators::Operator> inverse);

// y += weight·C·x, with `scratch` of the same length.
void addProduct(operators::Matrix& C, Complex weight, const Complex* x, Complex* y, Complex* scratch);

// Of `count` vectors that lie end to end, the one with the largest norm.
const Complex* largestOfBlocks(const Complex* blocks, int length, int count);

// ‖Σ weights(t, j) Cₜ xⱼ‖ for each column of X.
std::vector<double> residualNorms(Terms terms, DenseView<const Complex> weights, DenseView<const Complex> X);

// Fills column t of a zero matrix with the absolute row sums of Cₜ.
void rowSums(Terms terms, DenseView<double> sums);

// Like residualNorms, with each row divided by that of `sums` times column j of `magnitudes`, which is shaped like
// `weights`.
std::vector<double> rowwiseErrors(Terms terms, DenseView<const Complex> weights, DenseView<const Complex> X,
                                  DenseView<const double> sums, std::span<const double> magnitudes);

// For some hundreds of evenly spaced rows, the median of log₂|aᵢⱼ/bᵢⱼ| over the places where neither is zero. Rows
// that have no such place are left out.
std::vector<double> rowRatios(Terms::value_type A, Terms::value_type B);

// The entries of a matrix that are not zero.
struct Triplets {
  std::vector<int> i, j;
  std::vector<Complex> values;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("i", i);
    visit("j", j);
    visit("values", values);
  }
};

Triplets triplets(Terms::value_type C);

// |yⱼᴴ Σ weights(t, j) Cₜ xⱼ| for each column of X and Y.
std::vector<double> bilinearForms(Terms terms, DenseView<const Complex> weights, DenseView<const Complex> X,
                                  DenseView<const Complex> Y);

// A step of Newton's method, where `inverse` is T(λ)⁻¹ and `slopes` give T′(λ). It updates the unit vector x and
// returns the correction to λ, which is not finite when the step fails.
Complex newtonStep(Terms terms, std::vector<Complex> slopes, std::shared_ptr<operators::Operator> inverse,
                   std::span<Complex> x);

}  // namespace eigenpack::cork
