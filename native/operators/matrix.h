// A private, finite copy of a user's matrix. It never changes, so any number of jobs may read it at once.
#pragma once

#include <array>
#include <optional>
#include <variant>

#include "operators/operator.h"
#include "operators/storage.h"

namespace eigenpack::operators {

class Matrix final : public Operator {
 public:
  using Storage = std::variant<Csr<double>, Csr<Complex>, OwnedMatrix<double>, OwnedMatrix<Complex>>;

  // `banded` remembers that the user gave it in band storage.
  explicit Matrix(Storage storage, bool banded = false);

  // Calls use(storage), with a Csr or an OwnedMatrix.
  template <class Use>
  auto visit(Use&& use) const {
    return std::visit(use, storage_);
  }

  int rows() const override;
  int cols() const override;
  bool isComplex() const override;
  size_t bytes() const override;
  void apply(const double* x, double* y) override;
  void apply(const Complex* x, Complex* y) override;
  void applyBlock(vectors::Columns<const double> X, vectors::Columns<double> Y) override;
  void applyBlock(vectors::Columns<const Complex> X, vectors::Columns<Complex> Y) override;
  void applyByRows(int width, const double* x, double* y) override;
  void applyByRows(int width, const Complex* x, Complex* y) override;

  // Null for a dense matrix.
  std::shared_ptr<const Pattern> pattern() const;
  bool isBanded() const { return banded_; }
  size_t count() const;
  double norm1() const { return norm1_; }

  // The lower quartile of the absolute sums of the columns that are not zero. Penalty terms leave it alone.
  double typicalNorm() const { return typicalNorm_; }

  Complex at(int i, int j) const;

  // Calls visit(j) for each nonzero of row i.
  template <class Visit>
  void forEachInRow(int i, Visit&& visit) const {
    const auto stored = pattern();
    const int length = stored ? static_cast<int>(stored->row(i).size()) : cols();
    for (int p = 0; p < length; ++p) {
      const int j = stored ? stored->row(i)[p] : p;
      if (at(i, j) != 0.0) visit(j);
    }
  }

  std::shared_ptr<Matrix> adjoint() const;

  // The matrix with entry (i, j) times 2^(rows[i] + cols[j]).
  std::shared_ptr<Matrix> scaled(std::span<const int> rows, std::span<const int> cols) const;

  // The matrix with row i moved to places[i].
  std::shared_ptr<Matrix> withRowsAt(std::span<const int> places) const;

  // ‖ |A| |x| ‖₂ for a real or interleaved x: the size of the rounding error in A x, over ε.
  double magnitudeOfProduct(std::span<const double> x) const;

  // The largest |aᵢⱼ − āⱼᵢ| / √(sᵢ sⱼ), where sᵢ is the absolute sum of column i, and at least the typical norm.
  double localAsymmetry() const;

  // Gershgorin's bounds on |λ|, Re λ and −Re λ: the better of those by rows and by columns.
  std::vector<double> gershgorin() const;

  // ‖A − Aᴴ‖₁ of a square matrix.
  double distanceFromHermitian() const;

  // Adds coefficient·A to a column-major array of A's shape. T is Complex unless A is real.
  template <class T>
  void addTo(T* dense, T coefficient) const;

 private:
  void addColumnSums(std::span<double> sums) const;

  Storage storage_;
  bool banded_;
  double norm1_ = 0, typicalNorm_ = 0;
  std::optional<std::array<double, 3>> hermitianBounds_;  // Gershgorin's, if it is sparse and exactly Hermitian
};

// Each copies a user's arrays, and returns null unless they hold a well-formed matrix of finite entries.
template <class T>
std::shared_ptr<Matrix> copyCsr(int rows, int cols, std::span<const int> indptr, std::span<const int> indices,
                                std::span<const T> values);
template <class T>
std::shared_ptr<Matrix> copyBand(int n, int kl, int ku, int ld, std::span<const T> band);
template <class T>
std::shared_ptr<Matrix> copyDense(int rows, int cols, std::span<const T> values);

}  // namespace eigenpack::operators
