#include "dense/large_schur.h"

#include <optional>
#include <vector>

#include "core/job.h"
#include "dense/francis.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {

extern "C" void dlaqr3_(Int wantt, Int wantz, Int n, Int ktop, Int kbot, Int nw, double* h, Int ldh, Int iloz, Int ihiz,
                        double* z, Int ldz, int& ns, int& nd, double* sr, double* si, double* v, Int ldv, Int nh,
                        double* t, Int ldt, Int nv, double* wv, Int ldwv, double* work, Int lwork);

namespace {

using Matrix = DenseView<double>;

constexpr int kMostBulges = 32, kWidestWindow = 4 * kMostBulges + 1;

// A double step on its way down the diagonal. It leaves the last row of each reflection until its next move, which
// lets bulges travel only two rows apart (Karlsson, Kressner and Lang, 2014).
struct Bulge {
  Complex sigma, tau;
  std::optional<Reflector<3>> last;
};

class LargeQr {
 public:
  LargeQr(Matrix H, Matrix Z, Range active, bool wantForm)
      : H_(H), Z_(Z), active_(active), wantForm_(wantForm), scratch_(H.rows, 2 * kWidestWindow) {}

  bool run() {
    for (int end = active_.end, stalls = 0; end > active_.begin;) {
      checkpoint();
      const int begin = startOfBlock(H_, end, active_), order = end - begin;
      if (order <= kSmallOrder) {
        if (order > 1 && !finish({begin, end})) return false;
        end = begin;
        continue;
      }
      if (stalls == 5) return false;
      const int count = std::clamp(order / 40, 8, kMostBulges), window = 3 * count;
      std::vector<Bulge> bulges;
      const int deflated = deflateEarly({begin, end}, window, bulges);
      end -= deflated;
      stalls = deflated > 0 ? 0 : stalls + 1;
      if (4 * deflated > window || bulges.empty()) continue;  // Another deflation is likely to succeed, and is cheaper.
      bulges.resize(std::min<size_t>(bulges.size(), count));
      sweep({begin, end}, bulges);
    }
    return true;
  }

 private:
  // Calls work(W, U) on a copy W of a diagonal block within `block`. It turns W into Uᵀ W U, and the rest of H and Z
  // follow by matrix products.
  template <class Work>
  void inWindow(Range window, Range block, const Work& work) {
    const int first = window.begin, order = window.size();
    const Matrix W{local_.data(), order, order}, U{local_.data() + W.size(), order, order};
    for (int j = 0; j < order; ++j) std::copy_n(&H_(first, first + j), order, &W(0, j));
    setIdentity(U);
    work(W, U);
    for (int j = 0; j < order; ++j) std::copy_n(&W(0, j), order, &H_(first, first + j));
    transformOutside(U, first, block);
  }

  bool finish(Range block) {
    bool converged = false;
    inWindow(block, block, [&](Matrix W, Matrix U) { converged = smallHessenbergQr(W, U, {0, W.rows}); });
    return converged;
  }

  // Returns how many values of the trailing window have converged. The others become shifts, the smallest first.
  int deflateEarly(Range block, int window, std::vector<Bulge>& bulges) {
    const int n = H_.rows;
    double *const wide = &scratch_(0, 0), *const tall = &scratch_(0, window);
    const Matrix values{&scratch_(0, 2 * window), n, 2};
    int shifts = 0, deflated = 0;
    withWorkspace<double>([&](double* work, int lwork) {
      dlaqr3_(wantForm_, isWanted(Z_), n, block.begin + 1, block.end, window, H_.data, n, active_.begin + 1,
              active_.end, Z_.data, ld(Z_), shifts, deflated, &values(0, 0), &values(0, 1), local_.data(), window, n,
              wide, window, n, tall, n, work, lwork);
    });
    std::optional<double> single;
    for (int j = block.end - deflated - 1, first = j + 1 - shifts; j >= first; --j) {
      const Complex value(values(j, 0), values(j, 1));
      if (value.imag() != 0) {
        if (value.imag() > 0) bulges.push_back({value, std::conj(value), {}});
      } else if (single) {
        bulges.push_back({value, *std::exchange(single, std::nullopt), {}});
      } else {
        single = value.real();
      }
    }
    return deflated;
  }

  // Moves the chain of bulges by its own length at a time.
  void sweep(Range block, std::vector<Bulge>& bulges) {
    const int length = 2 * static_cast<int>(bulges.size());
    for (int lead = block.begin; lead - length + 2 <= block.end - 2; lead += length) {
      const int first = std::max(block.begin, lead - length + 1);
      inWindow({first, std::min(block.end, lead + length + 2)}, block, [&](Matrix W, Matrix U) {
        for (int b = 0; b < length / 2; ++b) {
          const int from = std::max(lead - 2 * b, block.begin), to = std::min(lead - 2 * b + length, block.end - 1);
          for (int k = from; k < to; ++k) {
            const Range filled{from - first, std::min(W.rows, k - first + 2 * b + 3)};
            move(bulges[b], W, U, k - first, filled, block.end - k);
          }
        }
      });
    }
  }

  // Reflects the rows and columns of W from k on. The block has `left` rows from there, and those of U's columns are
  // zero outside `filled`.
  static void move(Bulge& bulge, Matrix W, Matrix U, int k, Range filled, int left) {
    std::array<double, 3> start;
    if (!bulge.last) start = firstColumn(W, k, bulge.sigma, bulge.tau);
    if (bulge.last && left > 2) bulge.last->applyToColumns(W, k - 1, {k + 2, k + 3});
    double* const x = bulge.last ? &W(k, k - 1) : start.data();
    const auto apply = [&](const auto reflector) {
      reflector.reduce(x);
      reflector.applyToRows(W, k, {k, W.cols});
      reflector.applyToColumns(W, k, {0, k + std::min(left, 3)});
      reflector.applyToColumns(U, k, filled);
    };
    left > 2 ? apply(bulge.last.emplace(x)) : apply(Reflector<2>(x));
  }

  void transformOutside(Matrix U, int first, Range block) {
    const int n = H_.rows, order = U.rows, next = first + order;
    const int top = wantForm_ ? 0 : block.begin, right = (wantForm_ ? n : block.end) - next;
    if (first > top) vectors::multiplyInPlace<double>({&H_(top, first), first - top, order, size_t(n)}, U);
    if (isWanted(Z_))
      vectors::multiplyInPlace<double>({&Z_(active_.begin, first), active_.size(), order, size_t(n)}, U);
    if (right == 0) return;
    const Matrix rows{scratch_.data, order, right};
    gemm<double>('T', 'N', order, right, order, 1, U.data, order, &H_(first, next), n, 0, rows.data, order);
    for (int j = 0; j < right; ++j) std::copy_n(&rows(0, j), order, &H_(first, next + j));
  }

  Matrix H_, Z_;
  Range active_;
  bool wantForm_;
  OwnedMatrix<double> scratch_;
  Buffer<double> local_{2 * kWidestWindow * kWidestWindow};
};

}  // namespace

bool largeHessenbergQr(Matrix H, Matrix Z, Range active, bool wantForm) {
  return LargeQr(H, Z, active, wantForm).run();
}

}  // namespace eigenpack::dense
