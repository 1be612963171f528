#include "lapack/divide_conquer.h"

#include <atomic>
#include <numeric>
#include <vector>

#include "core/buffer.h"
#include "core/team.h"
#include "lapack/fortran.h"
#include "lapack/scaling.h"
#include "vectors/columns.h"

namespace eigenpack::lapack {

extern "C" {
void dstedc_(Char compz, Int n, double* d, double* e, double* z, Int ldz, double* work, Int lwork, int* iwork,
             Int liwork, int& info, Length);
void dlaed2_(int& k, Int n, Int n1, double* d, double* q, Int ldq, int* indxq, double& rho, double* z, double* dlamda,
             double* w, double* q2, int* indx, int* indxc, int* indxp, int* coltyp, int& info);
void dlaed4_(Int n, Int i, const double* d, const double* z, double* delta, const double& rho, double& dlam, int& info);
}

namespace {

// The largest piece that is left to dstedc, and the roots or rows that are worth handing to another thread.
constexpr int kLargestPiece = 100, kShare = 32;

bool byLapack(int n, double* d, double* e, double* Z, int ld) {
  const int lwork = narrow(1 + n * (n + 4.0)), liwork = narrow(3 + 5.0 * n);
  int info = 0;
  dstedc_('I', n, d, e, Z, ld, Buffer<double>(lwork).data(), lwork, Buffer<int>(liwork).data(), liwork, info, 1);
  return info == 0;
}

template <class Body>
void inShares(int count, const Body& body) {
  parallelFor((count + kShare - 1) / kShare,
              [&](int part) { body(part * kShare, std::min(count, (part + 1) * kShare)); });
}

// The values of diag(poles) + ρwwᵀ, and in S their vectors. These are orthogonal because they are the exact ones for a
// nearby w, which the values determine (Gu and Eisenstat, 1995). Row i of S is for pole rows[i] − 1.
bool solveSecular(const double* poles, double* w, double rho, const int* rows, double* values,
                  vectors::Columns<double> S) {
  const int k = S.rows;
  std::atomic<bool> converged = true;
  inShares(k, [&](int first, int end) {
    for (int j = first, info = 0; j < end; ++j) {
      dlaed4_(k, j + 1, poles, w, &S(0, j), rho, values[j], info);
      if (info != 0) converged = false;
    }
  });
  if (!converged) return false;
  // S holds the distances from the poles to the values, except at orders 1 and 2, where it holds the vectors.
  const bool isDone = k <= 2;
  inShares(isDone ? 0 : k, [&](int first, int end) {
    double squares[kShare];
    std::fill_n(squares, kShare, -1);
    for (int j = 0; j < k; ++j) {
      for (int i = first; i < end; ++i) squares[i - first] *= S(i, j) / (poles[i] - poles[j] + (i == j));
    }
    for (int i = first; i < end; ++i) w[i] = std::copysign(std::sqrt(squares[i - first]), w[i]);
  });
  inShares(k, [&](int first, int end) {
    Buffer<double> x(k);
    for (int j = first; j < end; ++j) {
      for (int i = 0; i < k; ++i) x[i] = isDone ? S(i, j) : w[i] / S(i, j);
      const double factor = 1 / norm2(k, x.data());
      for (int i = 0; i < k; ++i) S(i, j) = factor * x[rows[i] - 1];
    }
  });
  return true;
}

class Merger {
 public:
  Merger(std::span<double> d, DenseView<double> Z) : d_(d), Z_(Z), packed_(Z.size() + size_t{2} * Z.rows) {}

  // Joins the solved pieces [first, cut) and [cut, end), which the entry ρ couples.
  bool merge(int first, int cut, int end, double rho) {
    const int n = end - first, upper = cut - first, lower = end - cut, ld = Z_.rows;
    double *const d = &d_[first], *const Q = &Z_(first, first);
    std::vector<double> z(n), poles(n), w(n);
    for (int j = 0; j < n; ++j) z[j] = Z_(j < upper ? cut - 1 : cut, first + j);
    std::vector<int> order(n), rows(n), counts(n), spare(2 * n);
    for (const auto& [from, size] : {std::pair{0, upper}, {upper, lower}}) {
      std::ranges::transform(ascending(d + from, size), &order[from], [](int j) { return j + 1; });
    }
    // Deflation leaves k columns, packed without their zeros: first those of the upper piece, then those of both, then
    // those of the lower. The finished ones follow them in Q.
    int k = 0, info = 0;
    dlaed2_(k, n, upper, d, Q, ld, order.data(), rho, z.data(), poles.data(), w.data(), packed_.data(), &spare[0],
            rows.data(), &spare[n], counts.data(), info);
    if (k == 0) return true;
    const vectors::Columns<double> S(Q, k, k, ld);
    if (!solveSecular(poles.data(), w.data(), rho, rows.data(), d, S)) return false;

    const DenseView<double> top{packed_.data(), upper, counts[0] + counts[1]};
    const DenseView<double> bottom{top.data + top.size(), lower, counts[1] + counts[2]};
    const auto multiply = [&](DenseView<double> columns, int firstRow, double* product) {
      const DenseView<double> part{bottom.data + bottom.size(), columns.cols, k};
      require(top.size() + bottom.size() + part.size() <= packed_.size(), "room for the secular vectors");
      inShares(k, [&](int from, int to) {
        for (int j = from; j < to; ++j) std::copy_n(&S(firstRow, j), part.rows, &part(0, j));
      });
      gemm<double>('N', 'N', columns.rows, k, part.rows, 1, columns.data, columns.rows, part.data, part.rows, 0,
                   product, ld);
    };
    // The rows of S that the upper piece needs are no more than its own, so the lower product leaves them be.
    multiply(bottom, counts[0], Q + upper);
    multiply(top, 0, Q);
    return true;
  }

  void sort() {
    const std::vector<int> order = ascending(d_.data(), Z_.rows);
    const std::vector<double> values(d_.begin(), d_.end());
    const DenseView<double> unsorted{packed_.data(), Z_.rows, Z_.cols};
    inShares(Z_.cols,
             [&](int first, int end) { std::copy_n(&Z_(0, first), (end - first) * Z_.rows, &unsorted(0, first)); });
    inShares(Z_.cols, [&](int first, int end) {
      for (int j = first; j < end; ++j) {
        d_[j] = values[order[j]];
        std::ranges::copy(unsorted.column(order[j]), &Z_(0, j));
      }
    });
  }

 private:
  static std::vector<int> ascending(const double* values, int count) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [values](int j) { return values[j]; });
    return order;
  }

  std::span<double> d_;
  DenseView<double> Z_;
  Buffer<double> packed_;
};

// Whether the matrix falls into blocks, each of which dstedc solves to its own scale.
bool isReducible(std::span<const double> d, std::span<const double> e) {
  for (size_t j = 0; j + 1 < d.size(); ++j) {
    if (std::abs(e[j]) <= kEpsilon * std::sqrt(std::abs(d[j])) * std::sqrt(std::abs(d[j + 1]))) return true;
  }
  return false;
}

}  // namespace

bool divideAndConquer(std::span<double> d, std::span<double> e, DenseView<double> Z) {
  const int n = Z.rows;
  if (n <= kLargestPiece || isReducible(d, e)) return byLapack(n, d.data(), e.data(), Z.data, n);
  e = e.first(n - 1);
  // Deflation takes the norm to be about 1.
  const int exponent = std::ilogb(std::max(largestMagnitude(d), largestMagnitude(e)));
  for (const std::span<double> entries : {d, e}) scaleByPowerOfTwo(entries, -exponent);

  int pieces = 2;
  while (n > pieces * kLargestPiece) pieces *= 2;
  // dlaed2 insists that the upper of two pieces be no larger than the lower.
  std::vector<int> start(pieces + 1);
  start[pieces] = n;
  for (int width = pieces / 2; width > 0; width /= 2) {
    for (int p = width; p < pieces; p += 2 * width) start[p] = std::midpoint(start[p - width], start[p + width]);
  }
  for (int p = 1; p < pieces; ++p) {
    const int cut = start[p];
    for (const int j : {cut - 1, cut}) d[j] -= std::abs(e[cut - 1]);
  }
  std::atomic<bool> converged = true;
  parallelFor(pieces, [&](int p) {
    const int first = start[p], size = start[p + 1] - first;
    std::fill_n(&Z(0, first), size_t{1} * size * n, 0);
    if (!byLapack(size, &d[first], &e[first], &Z(first, first), n)) converged = false;
  });
  if (!converged) return false;
  Merger merger(d, Z);
  for (int width = 1; width < pieces; width *= 2) {
    for (int p = width; p < pieces; p += 2 * width) {
      if (!merger.merge(start[p - width], start[p], start[p + width], e[start[p] - 1])) return false;
    }
  }
  merger.sort();
  scaleByPowerOfTwo(d, exponent);
  return true;
}

}  // namespace eigenpack::lapack
