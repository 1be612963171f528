// All the eigenvalues of a matrix or pencil, in the order that they were found, and the ways to find them.
#pragma once

#include <optional>
#include <vector>

#include "dense/matrices.h"
#include "lapack/qz.h"

namespace eigenpack::dense {

// A x = λ B x, with entries in the safe range. B is empty in a standard problem.
template <class T>
struct Problem {
  DenseView<const T> A, B;
};

struct Wanted {
  bool left = false;
  bool right = false;
};

struct Balancing {
  bool permute = true;
  bool scale = true;
  bool fineRungs = false;  // see PencilBalance
};

template <class T>
struct Eigensystem {
  Eigensystem(int n, Wanted wanted)
      : alpha(n), beta(n, 1.0), left(wanted.left ? n : 0, n), right(wanted.right ? n : 0, n) {}

  // λ = α/β. An infinite value has β = 0, and an indeterminate one has α = 0 too.
  std::vector<Complex> alpha;
  std::vector<double> beta;
  // Of any length. The two columns of a real problem's conjugate pair are the parts of its first vector.
  OwnedMatrix<T> left, right;
  // Whether a step was taken that need not be backward stable. There are then both kinds of vectors to check it by.
  bool needsCheck = false;
  bool singular = false;

  Quotients quotients() { return {alpha, beta}; }
  int order() const { return static_cast<int>(alpha.size()); }
  bool isIndeterminate(int j) const { return beta[j] == 0 && alpha[j] == 0.0; }

  // Reads the complex vector of value j from a matrix that is stored like `left` and `right`, from value `first` on.
  void unpack(DenseView<T> packed, int j, std::span<Complex> x, int first = 0) const {
    const double imaginary = kIsComplex<T> ? 0 : alpha[j].imag();
    const int k = j - first;
    for (int i = 0; i < packed.rows; ++i) {
      if (imaginary == 0) {
        x[i] = packed(i, k);
      } else if constexpr (!kIsComplex<T>) {
        x[i] = imaginary > 0 ? Complex(packed(i, k), packed(i, k + 1)) : Complex(packed(i, k - 1), -packed(i, k));
      }
    }
  }

  // Scales each such vector to entries of about 1, so that products with it neither overflow nor vanish.
  void scaleVectors(DenseView<T> X) const {
    for (int j = 0, width; j < X.cols; j += width) {
      width = j + 1 < X.cols && isSecondOfPair(j + 1) ? 2 : 1;
      const std::span<T> columns(&X(0, j), static_cast<size_t>(width) * X.rows);
      const double largest = largestMagnitude(columns);
      if (largest > 0 && std::isfinite(largest)) {
        for (T& entry : columns) entry /= largest;
      }
    }
  }

  // Whether value j is the conjugate of the one before it, and shares its columns.
  bool isSecondOfPair(int j) const { return !kIsComplex<T> && alpha[j].imag() < 0; }
};

// By the QR algorithm.
template <class T>
Eigensystem<T> solveStandard(DenseView<const T> A, Wanted wanted, Balancing balancing);

// By the QZ algorithm.
template <class T>
Eigensystem<T> solvePencil(Problem<T> problem, Wanted wanted, Balancing balancing);

// By the Hermitian methods, if the problem is exactly Hermitian, B is definite, and they prove accurate.
template <class T>
std::optional<Eigensystem<T>> solveHermitian(Problem<T> problem, Wanted wanted);

}  // namespace eigenpack::dense
