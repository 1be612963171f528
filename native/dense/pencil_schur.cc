// The QZ algorithm alone leaves an infinite eigenvalue of index k with β near ε^(1/k), which no threshold tells from a
// finite one. So the null space of B is split off first, by Van Dooren's staircase reduction:
//
//   Qᴴ (A, B) Z = ( [A₁₁ A₁₂]   [B₁₁ B₁₂] )    with U triangular, and again on (A₁₁, B₁₁) while B₁₁ is singular.
//                 ( [ 0   U ] , [ 0   0 ] )    A singular U shows a singular pencil.
#include "dense/pencil_schur.h"

#include <vector>

#include "core/job.h"
#include "dense/singular.h"
#include "lapack/orthogonal.h"
#include "lapack/triangular.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

// Decides the ranks in a pencil. The errors of one step blur the zeros of the next, the more so the smaller its pivots
// were. So more is let pass for zero, up to a limit, as long as every decision has had a wide gap to go by. A graded
// matrix has none, and keeps its small entries.
class RankRule {
 public:
  template <class T>
  int rankOf(DenseView<T> R, double norm) {
    const auto countAbove = [&](double level) {
      int count = 0;
      while (count < R.cols && std::abs(R(count, count)) > level * norm) ++count;
      return count;
    };
    const int rank = countAbove(blur_);
    clear_ = clear_ && countAbove(kClear) == rank;
    if (!clear_) return countAbove(kRounding);
    if (rank > 0) blur_ = std::min(kMostBlur, 2 * blur_ * norm / std::abs(R(rank - 1, rank - 1)));
    return rank;
  }

 private:
  static constexpr double kRounding = 4 * kEpsilon, kMostBlur = 4096 * kEpsilon, kClear = 1e-7;
  double blur_ = kRounding;
  bool clear_ = true;
};

// A pivoted QR factorization, with the square Q.
template <class T>
struct RevealedRank {
  RevealedRank(DenseView<T> M, RankRule& rule, double norm) : Q(M.rows, M.rows), pivots(M.cols) {
    const OwnedMatrix<T> R(M.cols, M.cols);
    qr(OwnedMatrix<T>(M), Q, R, pivots);
    rank = rule.rankOf(R, norm);
  }
  OwnedMatrix<T> Q;
  std::vector<int> pivots;
  int rank;
};

template <class T>
void transformLeft(Pencil<T> pencil, int first, DenseView<T> U) {
  transformRows(pencil.A, first, U);
  transformRows(pencil.B, first, U);
  transformColumns(pencil.Q, first, U);
}

// Brings the rows of A where B is zero to the form [0 U].
template <class T>
void compressRows(Pencil<T> pencil, Range rows, Range active, RankRule& rule, double normA) {
  const int m = active.size(), d = rows.size();
  const OwnedMatrix<T> adjoint(m, d), order(d, d);
  for (int i = 0; i < d; ++i) {
    for (int j = 0; j < m; ++j) adjoint(j, i) = conjugate(pencil.A(rows.begin + i, active.begin + j));
  }
  const RevealedRank<T> revealed(adjoint, rule, normA);
  const DenseView<T> W = revealed.Q;
  if (revealed.rank < d) {
    // A dependent row takes any column with it. Only a generic one is sure to leave the regular part behind.
    const OwnedMatrix<T> directions(m, d);
    std::copy_n(W.data, static_cast<size_t>(m) * revealed.rank, directions.data);
    for (int j = revealed.rank; j < d; ++j) vectors::fillRandom(m, &directions(0, j), j);
    qr<T>(directions, W, {});
  }
  // That gives [L 0], which becomes [0 U] when rows and columns are reversed.
  for (int j = 0; j < m / 2; ++j) std::swap_ranges(&W(0, j), &W(0, j) + m, &W(0, m - 1 - j));
  for (int i = 0; i < d; ++i) order(revealed.pivots[i], d - 1 - i) = 1;
  transformLeft(pencil, rows.begin, order);
  for (const DenseView<T> M : {pencil.A, pencil.B, pencil.Z}) transformColumns(M, active.begin, W);
  for (int i = rows.begin; i < rows.end; ++i) {
    for (int j = active.begin; j < std::max(i, rows.end - revealed.rank); ++j) pencil.A(i, j) = 0;
  }
}

}  // namespace

template <class T>
Range staircase(Pencil<T> pencil, Range active) {
  const double normA = frobeniusNorm(blockOf(pencil.A, active, active));
  const double normB = frobeniusNorm(blockOf(pencil.B, active, active));
  // Each step costs m³, and the errors of one step blur the ranks of the next, so a large pencil gets only a few.
  const double steps = std::max(8.0, 1e8 / std::pow(active.size(), 3));
  RankRule rule;
  for (int step = 0; step < steps && active.size() > 0; ++step) {
    checkpoint();
    const RevealedRank<T> revealed(blockOf(pencil.B, active, active), rule, normB);
    const Range null{active.begin + revealed.rank, active.end};
    if (null.size() == 0) break;
    transformLeft(pencil, active.begin, revealed.Q);
    setBlock(pencil.B, null.begin, active.begin, OwnedMatrix<T>(null.size(), active.size()));
    compressRows(pencil, null, active, rule, normA);
    active.end = null.begin;
  }
  return active;
}

template <class T>
Regularity pencilSchur(Pencil<T> pencil, Quotients values, Range active, bool wantForm, bool onlyRegular) {
  triangularizeB(pencil, active);
  bool singular = false;
  if (triangularRcond(pencil.B, active) < 1e-11) {
    // The staircase loses the trail of a long singular block in its rounding errors; this test does not.
    singular = rankDeficiency<T>(blockOf(pencil.A, active, active), blockOf(pencil.B, active, active)) > 0;
    if (singular && onlyRegular) return Regularity::kAbandoned;
    active = staircase(pencil, active);
    triangularizeB(pencil, active);
  }
  checkpoint();
  hessenbergTriangular(pencil, active);
  checkpoint();
  hessenbergQz(pencil, values, active, wantForm);
  for (int j = 0; j < pencil.A.rows; ++j) singular = singular || (values.beta[j] == 0 && values.alpha[j] == 0.0);
  return singular ? Regularity::kSingular : Regularity::kRegular;
}

template <class T>
bool blockwiseSchur(Pencil<T> pencil, Quotients values, std::span<const Range> blocks, bool wantForm) {
  if (blocks.size() < 2) return false;
  struct Solved {
    OwnedMatrix<T> S, P, U, V;
  };
  std::vector<Solved> solved;
  for (const Range block : blocks) {
    const int m = block.size(), k = wantForm ? m : 0;
    solved.push_back({blockOf(pencil.A, block, block), blockOf(pencil.B, block, block), {k, k}, {k, k}});
    const auto& [S, P, U, V] = solved.back();
    setIdentity(U);
    setIdentity(V);
    const Quotients own{values.alpha.subspan(block.begin, m), values.beta.subspan(block.begin, m)};
    if (pencilSchur<T>({S, P, U, V}, own, {0, m}, wantForm, true) != Regularity::kRegular) return false;
  }
  for (size_t b = 0; b < blocks.size() && wantForm; ++b) {
    const auto& [S, P, U, V] = solved[b];
    const int first = blocks[b].begin;
    transformLeft<T>(pencil, first, U);
    for (const DenseView<T> M : {pencil.A, pencil.B, pencil.Z}) transformColumns<T>(M, first, V);
    setBlock<T>(pencil.A, first, first, S);
    setBlock<T>(pencil.B, first, first, P);
  }
  return true;
}

template bool blockwiseSchur(Pencil<double>, Quotients, std::span<const Range>, bool);
template bool blockwiseSchur(Pencil<Complex>, Quotients, std::span<const Range>, bool);
template Range staircase(Pencil<double>, Range);
template Range staircase(Pencil<Complex>, Range);
template Regularity pencilSchur(Pencil<double>, Quotients, Range, bool, bool);
template Regularity pencilSchur(Pencil<Complex>, Quotients, Range, bool, bool);

}  // namespace eigenpack::dense
