// Taking |e| from the two diagonal entries beside a coupling e leaves two pieces and a term of rank one. In the basis
// of the pieces' vectors, their whole is diag(d) + ρ z zᵀ: the problem of secular.h. Values stay in no order, each with
// its column of Z, until the end.
#include "dense/hermitian/divide_conquer.h"

#include <atomic>
#include <bit>
#include <numeric>
#include <vector>

#include "core/job.h"
#include "core/pages.h"
#include "dense/hermitian/secular.h"
#include "dense/hermitian/sharing.h"
#include "dense/matrices.h"
#include "lapack/hermitian.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {
namespace {

using Block = vectors::Columns<double>;

// The QL algorithm takes a whole matrix up to the first order, and the pieces of a larger one up to the second.
constexpr int kLargestWhole = 25, kLargestPiece = 10;
// The columns that are worth handing to another thread to copy.
constexpr int kShare = 64;

std::vector<int> ascending(std::span<const double> values) {
  std::vector<int> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [values](int j) { return values[j]; });
  return order;
}

// Joins two solved pieces, of which the first has `upper` rows. Q is their block of Z.
class Merge {
 public:
  Merge(std::span<double> d, Block Q, int upper, double coupling)
      : d_(d), Q_(Q), upper_(upper), rho_(2 * std::abs(coupling)), z_(d.size()), halves_(d.size()) {
    const double weight = std::sqrt(0.5);
    for (int j = 0; j < Q.cols; ++j) {
      z_[j] = j < upper ? weight * Q(upper - 1, j) : std::copysign(weight, coupling) * Q(upper, j);
      halves_[j] = j < upper ? kUpper : kLower;
    }
  }

  // The workspace has room for the two pieces' blocks.
  bool run(double* workspace) {
    // Each merge works to its own scale, so small values beside large ones elsewhere lose nothing to deflation.
    const double size = std::max({largestMagnitude(d_), rho_, 0x1p-1000}), unit = std::ldexp(1.0, std::ilogb(size));
    const std::vector<int> kept = deflate(4 * kEpsilon * size);
    const int k = static_cast<int>(kept.size()), n = Q_.rows;
    if (k == 0) return true;
    std::vector<double> poles(k), z(k);
    for (int i = 0; i < k; ++i) poles[i] = d_[kept[i]] / unit, z[i] = z_[kept[i]];
    const SecularEquation equation(poles, z, rho_ / unit);
    if (!equation.converged()) return false;

    // The kept columns are packed without their zero halves: first those of the upper piece, then those of both.
    std::vector<int> order;
    order.reserve(k);
    const auto take = [&](int halves) {
      for (int i = 0; i < k; ++i) {
        if (halves_[kept[i]] == halves) order.push_back(i);
      }
      return static_cast<int>(order.size());
    };
    const int firstLower = take(kUpper), endUpper = take(kUpper | kLower);
    take(kLower);
    const DenseView<double> top{workspace, upper_, endUpper}, bottom{top.data + top.size(), n - upper_, k - firstLower};
    shareRanges(n, k, kShare, [&](int first, int count) {
      for (int i = first; i < first + count; ++i) {
        const double* column = Q_.column(kept[order[i]]);
        if (i < endUpper) std::copy_n(column, top.rows, &top(0, i));
        if (i >= firstLower) std::copy_n(column + upper_, bottom.rows, &bottom(0, i - firstLower));
      }
    });
    vacateLeadingColumns(kept);

    shareRanges(n, k, panelWidth(n, k), [&](int first, int count) {
      const SplitBlas whole(false);
      const OwnedMatrix<double> S(wholeGroups(count), k);
      mapPages(S.data, S.bytes());
      equation.vectors(first, order, S);
      const auto multiply = [&](DenseView<double> half, int firstColumn, int row) {
        gemm<double>('N', 'T', half.rows, count, half.cols, 1, half.data, half.rows,
                     S.data + size_t{1} * firstColumn * S.rows, S.rows, 0, &Q_(row, first), narrow(Q_.stride));
      };
      multiply(top, 0, 0);
      multiply(bottom, firstLower, upper_);
    });
    for (int j = 0; j < k; ++j) d_[j] = equation.value(j) * unit;
    return true;
  }

 private:
  // The halves of a column that are not zero. One that is finished has neither flag.
  enum : char { kUpper = 1, kLower = 2 };

  static int wholeGroups(int count) { return (count + SecularEquation::kGroup - 1) & -SecularEquation::kGroup; }

  // Each product packs the old vectors again, so panels are wide, but there are enough for the threads, and none takes
  // so long that it delays an abort.
  static int panelWidth(int n, int k) {
    constexpr double kWidest = 256, kLongest = 2e9;
    if (n < kLeastSharedOrder) return wholeGroups(k);
    const double widest = std::clamp(2 * kLongest / n / k, 32.0, kWidest);
    const int panels = 2 * static_cast<int>(std::ceil(k / widest / 2));
    return wholeGroups((k + panels - 1) / panels);
  }

  // A pair is finished already if its z is negligible, or can be made so by a rotation with the next, whose value is
  // close. Returns the other columns, by ascending value.
  std::vector<int> deflate(double tolerance) {
    std::vector<int> kept;
    kept.reserve(d_.size());
    for (const int j : ascending(d_)) {
      if (rho_ * std::abs(z_[j]) <= tolerance) {
        halves_[j] = 0;
        continue;
      }
      if (!kept.empty()) {
        const int p = kept.back();
        const double gap = d_[j] - d_[p], square = z_[p] * z_[p] + z_[j] * z_[j];
        if (gap * std::abs(z_[p] * z_[j]) <= tolerance * square) {
          const double length = std::sqrt(square), c = z_[j] / length, s = z_[p] / length;
          double *const x = Q_.column(p), *const y = Q_.column(j);
          for (int i = 0; i < Q_.rows; ++i) {
            const double old = x[i];
            x[i] = c * old - s * y[i];
            y[i] = s * old + c * y[i];
          }
          d_[p] += s * s * gap, d_[j] -= s * s * gap;
          z_[j] = length;
          halves_[j] |= std::exchange(halves_[p], 0);
          kept.pop_back();
        }
      }
      kept.push_back(j);
    }
    return kept;
  }

  // Moves finished pairs out of the way of the new ones, into columns that have been packed.
  void vacateLeadingColumns(std::span<const int> kept) {
    const int k = static_cast<int>(kept.size());
    int from = 0;
    for (const int to : kept) {
      if (to < k) continue;
      while (halves_[from] != 0) ++from;
      std::copy_n(Q_.column(from), Q_.rows, Q_.column(to));
      d_[to] = d_[from++];
    }
  }

  std::span<double> d_;
  Block Q_;
  int upper_;
  double rho_;
  std::vector<double> z_;
  std::vector<char> halves_;
};

Block diagonalBlock(Block Z, int first, int end) { return Z.columns(first, end - first).rowRange(first, end - first); }

// For a matrix with no negligible coupling. Z starts as zero.
bool solveUnreduced(std::span<double> d, std::span<double> e, Block Z) {
  const int n = Z.rows;
  if (n <= kLargestWhole) return tridiagonalQl(d, e, Z);
  const int pieces = std::bit_ceil(static_cast<unsigned>((n + kLargestPiece - 1) / kLargestPiece));
  const auto start = [&](int piece) { return static_cast<int>(int64_t{n} * piece / pieces); };
  for (int piece = 1; piece < pieces; ++piece) {
    const int cut = start(piece);
    for (const int j : {cut - 1, cut}) d[j] -= std::abs(e[cut - 1]);
  }
  // The halves of a merge of order m have at most n/2 + 1 rows, and m columns between them.
  const size_t height = n / 2 + 1;
  Buffer<double> workspace(height * n);
  mapPagesOnTeam(workspace.data(), workspace.bytes());
  std::atomic<bool> converged = true;
  for (int width = 1; width <= pieces && converged; width *= 2) {
    const auto solve = [&](int index) {
      const int first = start(index * width), cut = start(index * width + width / 2), end = start((index + 1) * width);
      const std::span<double> values = d.subspan(first, end - first);
      const Block Q = diagonalBlock(Z, first, end);
      const bool solved = width == 1 ? tridiagonalQl(values, e.subspan(first), Q)
                                     : Merge(values, Q, cut - first, e[cut - 1]).run(&workspace[first * height]);
      if (!solved) converged = false;
    };
    // The threads take whole merges while those are many or small, and then share each.
    const int count = pieces / width;
    if (count >= 16 || (count > 1 && n / count < 2 * kLeastSharedOrder)) {
      shareAtOrder(n, count, solve);
    } else {
      for (int index = 0; index < count; ++index) solve(index);
    }
  }
  return converged;
}

// Follows the cycles of the permutation, in ranges of rows.
void sortPairs(std::span<double> d, DenseView<double> Z) {
  constexpr int kRows = 256;
  const std::vector<int> order = ascending(d);
  std::ranges::stable_sort(d);
  shareRanges(Z.rows, Z.rows, kRows, [&](int top, int rows) {
    std::vector<char> placed(Z.cols);
    for (int first = 0; first < Z.cols; ++first) {
      if (placed[first] || order[first] == first) continue;
      double held[kRows];
      std::copy_n(&Z(top, first), rows, held);
      for (int j = first; !std::exchange(placed[j], true); j = order[j]) {
        std::copy_n(order[j] == first ? held : &Z(top, order[j]), rows, &Z(top, j));
      }
    }
  });
}

}  // namespace

bool divideAndConquer(std::span<double> d, std::span<double> e, DenseView<double> Z) {
  const int n = Z.rows;
  shareRanges(n, n, kShare, [&](int first, int count) { std::fill_n(&Z(0, first), size_t{1} * count * n, 0); });
  const auto isNegligible = [&](int j) {
    return std::abs(e[j]) <= kEpsilon / 2 * std::sqrt(std::abs(d[j])) * std::sqrt(std::abs(d[j + 1]));
  };
  for (int first = 0, end; first < n; first = end) {
    for (end = first + 1; end < n && !isNegligible(end - 1);) ++end;
    if (!solveUnreduced(d.subspan(first, end - first), e.subspan(first), diagonalBlock(Z, first, end))) return false;
  }
  sortPairs(d, Z);
  return true;
}

}  // namespace eigenpack::dense
