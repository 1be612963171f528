// Hermitian matrices and definite pencils. Input that is Hermitian but for rounding errors is made exactly so.
#pragma once

#include <optional>
#include <vector>

#include "dense/bisection.h"

namespace eigenpack::dense {

// The most asymmetry, relative to an entry's row and column. It admits what rounding does to a product such as QᴴDQ,
// and little more.
inline constexpr double kAsymmetry = 1e-12;

// Makes a finite matrix exactly Hermitian, or refuses it under this name.
template <class T>
void symmetrize(DenseView<T> M, const std::string& name);

// Returns the chosen values. A and B are overwritten: with `wantVectors`, A starts with a B-orthonormal column for
// each.
template <class T>
std::vector<double> eigh(DenseView<T> A, std::optional<DenseView<T>> B, Subset subset, bool wantVectors);

// A matrix in LAPACK's general band storage, with no spare rows.
template <class T>
struct Band {
  int n = 0, kl = 0, ku = 0;
  std::span<const T> data;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("n", n);
    visit("kl", kl);
    visit("ku", ku);
    visit("data", data);
  }
};

struct BandValues {
  int begin = 0;  // the index of the first
  std::vector<double> values;
  bool few = false;       // whether bandVectors is the quicker way to their vectors
  bool declined = false;  // whether they are left to eigh, as the quicker way

  template <class Visit>
  void fields(Visit&& visit) {
    visit("begin", begin);
    visit("values", values);
    visit("few", few);
    visit("declined", declined);
  }
};

template <class T>
BandValues bandValues(Band<T> A, std::optional<Band<T>> B, Subset subset);

// Fills X with the vectors of those values. Returns false if it cannot, and eigh must.
template <class T>
bool bandVectors(Band<T> A, std::optional<Band<T>> B, std::span<const double> values, DenseView<T> X);

}  // namespace eigenpack::dense
