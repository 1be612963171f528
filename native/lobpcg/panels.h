// Blocks of long vectors, as lists of panels. A panel has 8 real or 4 complex columns and is stored by rows, so that a
// sparse product reads one line of the cache for each entry. Products with a sparse matrix are not stored: each kernel
// forms them a few rows at a time, which costs less than reading them would.
#pragma once

#include <cstdint>
#include <optional>

#include "operators/matrix.h"

namespace eigenpack::lobpcg {

// The doubles in a row of a panel, and the rows that are worked on at a time.
inline constexpr int kLanes = 8, kChunk = 64;

template <class T>
inline constexpr int kColumns = kLanes * sizeof(double) / sizeof(T);

// It starts as zero, and has rows of zeros after the last that fill a chunk.
class Panel final : public Resource {
 public:
  // Panels that are made together share one allocation, which is far quicker to touch than several smaller ones.
  static std::vector<std::shared_ptr<Panel>> create(int rows, int count);

  Panel(int rows, std::shared_ptr<double> entries) : rows_(rows), entries_(std::move(entries)) {}
  size_t bytes() const override;
  int rows() const { return rows_; }
  double* row(size_t i) { return entries_.get() + kLanes * i; }

  // Fills the first `lanes` of each row with numbers uniform in (−1, 1), and the rest with zeros.
  void fillRandom(int lanes, int seed, int stream);

  // Copies the first X.cols columns out, or in. `write` sets the others to zero.
  template <class T>
  void read(DenseView<T> X);
  template <class T>
  void write(DenseView<T> X);

 private:
  int rows_;
  std::shared_ptr<double> entries_;
};

using Block = std::vector<std::shared_ptr<Panel>>;

// Throws unless each panel has this many rows.
void requireRows(const Block& block, int rows);

// factor · matrix · panel, where the matrix is sparse, or left out.
struct Image {
  std::shared_ptr<Panel> panel;
  std::optional<std::shared_ptr<operators::Matrix>> matrix;
  double factor = 1;

  void fields(auto visit) { visit("panel", panel), visit("matrix", matrix), visit("factor", factor); }
};

// G = Vᴴ Y
template <class T>
void innerProducts(Block V, std::vector<Image> Y, DenseView<T> G);

// Y = V C. The two may have panels in common.
template <class T>
void combine(Block V, DenseView<T> C, Block Y);

// Sums over the rows, for each lane. Those of a complex column are in two parts.
struct Measures {
  std::vector<double> residual;  // ‖r‖²
  std::vector<double> energy;    // xᴴ r
  std::vector<double> mass;      // ‖B x‖²
  std::vector<double> length;    // ‖x‖²
  std::vector<double> weighted;  // Σ |weightsᵢ xᵢ|²

  void fields(auto visit) {
    visit("residual", residual), visit("energy", energy), visit("mass", mass);
    visit("length", length), visit("weighted", weighted);
  }
};

// r = A x − θ B x for each lane of a block, whose panels share one pass over the matrices. There may be no weights.
Measures residuals(Block X, std::vector<Image> AX, std::vector<Image> BX, std::vector<double> thetas,
                   std::span<const double> weights, Block R);

// Row i of Z is that of R over a[i] + shift·b[i]. An empty b is all ones.
void divideRows(Block R, std::span<const double> a, std::span<const double> b, double shift, Block Z);

}  // namespace eigenpack::lobpcg
