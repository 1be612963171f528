// Blocked L D Lᴴ and L D Lᵀ, with Duff and Reid's 1×1 and 2×2 pivots. As in LU, a column of a panel is brought up to
// date only when it is tried, and on a copy, so that the candidates stay in step and can change places.
//
// A definite matrix passes the first test at every step. It is then factored without interchanges, which is Cholesky's
// method without the square roots.
#include "factor/multifrontal/schur_update.h"
#include "vectors/simd.h"

namespace eigenpack::factor::multifrontal {
namespace {

constexpr int kPanel = 32;

// How much smaller a pivot may be than the entries of its column. Those in the border can only be met by putting it
// off, which costs fill. Below 1/2, some pivot always passes in a front without a border.
constexpr double kInnerThreshold = 0.4, kBorderThreshold = 0.1;

// A pivot d is also safe, however small, if no |aᵢ aⱼ / d| that it subtracts is much above 1, the size of the entries
// of an equilibrated matrix. In a definite one they are below the diagonal, which is at most 2.
constexpr double kSafeUpdate = 4;

// y -= A c
struct SubtractColumns {
  template <int, class T>
  EIGENPACK_INLINE static void run(Columns<T> A, const T* c, T* __restrict y) {
    int j = 0;
    for (; j + 4 <= A.cols; j += 4) {
      const T *a0 = A.column(j), *a1 = A.column(j + 1), *a2 = A.column(j + 2), *a3 = A.column(j + 3);
      const T c0 = c[j], c1 = c[j + 1], c2 = c[j + 2], c3 = c[j + 3];
      for (int i = 0; i < A.rows; ++i) {
        y[i] -= (times(a0[i], c0) + times(a1[i], c1)) + (times(a2[i], c2) + times(a3[i], c3));
      }
    }
    for (; j < A.cols; ++j) {
      for (int i = 0; i < A.rows; ++i) y[i] -= times(A(i, j), c[j]);
    }
  }
};

template <class T>
double largestOf(const T* x, int from, int to) {
  double most[4] = {};
  for (; from + 4 <= to; from += 4) {
    for (int lane = 0; lane < 4; ++lane) most[lane] = std::max(most[lane], magnitude(x[from + lane]));
  }
  for (; from < to; ++from) most[0] = std::max(most[0], magnitude(x[from]));
  return std::max(std::max(most[0], most[1]), std::max(most[2], most[3]));
}

template <class T>
class Elimination {
 public:
  Elimination(Front<T>& front, Symmetry symmetry)
      : front_(front), F_(front.values), m_(F_.rows), candidates_(front.candidates), symmetry_(symmetry) {
    front.subdiagonal.assign(candidates_, T{});
    if (front.trial.size() < 2 * static_cast<size_t>(m_)) front.trial = Buffer<T>(4 * static_cast<size_t>(m_));
  }

  std::optional<int> run(Pivoting pivoting) {
    for (int untried = candidates_, lastPass = 0; k_ < untried;) {
      for (first_ = k_; k_ < untried && k_ - first_ < kPanel;) {
        const Step step = pivoting == Pivoting::kPositive ? stepIfPositive() : stepIfStable();
        if (step == Step::kBreakdown) return std::nullopt;
        if (step == Step::kPutOff) interchange(k_, --untried);
      }
      updateSchurComplement(front_, symmetry_, {first_, k_}, {k_, candidates_});
      // Columns that were put off may do better now that others have gone.
      if (k_ >= untried && k_ > std::exchange(lastPass, k_)) untried = candidates_;
    }
    updateSchurComplement(front_, symmetry_, {0, k_}, {candidates_, m_});
    return k_;
  }

 private:
  enum class Step { kTaken, kPutOff, kBreakdown };

  // A column of the Schur complement, from row k on. Its entry on the diagonal is held apart, and zero in `entries`.
  struct Column {
    T* entries;
    T diagonal;
    double inner = 0, border = 0;  // the largest entries in the candidates' rows, and in the others

    double demand() const { return std::max(kInnerThreshold * inner, kBorderThreshold * border); }
    bool isPivot() const {
      const double size = magnitude(diagonal), largest = std::max(inner, border);
      return size > 0 && (size >= demand() || largest * (largest / size) <= kSafeUpdate);
    }
  };

  Column load(int j, int slot) {
    T* const x = front_.trial.data() + slot * static_cast<size_t>(m_);
    for (int i = k_; i < j; ++i) x[i] = mirror(F_(j, i), symmetry_);
    std::copy(&F_(j, j), F_.column(j) + m_, x + j);
    if (k_ > first_) {
      T c[kPanel];
      for (int p = first_; p < k_; ++p) c[p - first_] = multiplier(front_, symmetry_, p, j);
      vectors::vectorized<SubtractColumns>(F_.columns(first_, k_ - first_).rowRange(k_, m_ - k_), c, x + k_);
    }
    const T diagonal = std::exchange(x[j], T{});
    return {x, symmetry_ == Symmetry::kHermitian ? std::real(diagonal) : diagonal};
  }

  Column measured(Column column) const {
    column.inner = largestOf(column.entries, k_, candidates_);
    column.border = largestOf(column.entries, candidates_, m_);
    return column;
  }

  Step stepIfPositive() {
    const Column column = load(k_, 0);
    return std::real(column.diagonal) > 0 ? takeOne(column) : Step::kBreakdown;
  }

  Step stepIfStable() {
    Column own = measured(load(k_, 0));
    if (own.isPivot()) return takeOne(own);
    if (!(own.inner > 0)) return own.border == 0 && own.diagonal == T{} ? Step::kBreakdown : Step::kPutOff;

    const auto size = [](T x) { return magnitude(x); };
    const int r =
        static_cast<int>(std::ranges::max_element(own.entries + k_, own.entries + candidates_, {}, size) - own.entries);
    Column partner = measured(load(r, 1));
    if (partner.isPivot()) {
      interchange(k_, r);
      std::swap(partner.entries[k_], partner.entries[r]);
      return takeOne(partner);
    }

    const T b = std::exchange(own.entries[r], T{});
    partner.entries[k_] = T{};
    if (!(magnitude(own.diagonal / b) * magnitude(partner.diagonal / b) <= 0.5)) return Step::kPutOff;
    const InversePair<T> inverse(own.diagonal, b, partner.diagonal, symmetry_);
    const double x = measured(own).demand(), y = measured(partner).demand(), across = magnitude(inverse.lower);
    if (!(magnitude(inverse.first) * x + across * y <= 1 && across * x + magnitude(inverse.second) * y <= 1)) {
      return Step::kPutOff;
    }
    interchange(k_ + 1, r);
    for (T* entries : {own.entries, partner.entries}) std::swap(entries[k_ + 1], entries[r]);
    F_(k_, k_) = own.diagonal, F_(k_ + 1, k_) = T{}, F_(k_ + 1, k_ + 1) = partner.diagonal;
    front_.subdiagonal[k_] = b;
    for (int i = k_ + 2; i < m_; ++i) {
      F_(i, k_) = times(own.entries[i], inverse.first) + times(partner.entries[i], inverse.lower);
      F_(i, k_ + 1) = times(own.entries[i], inverse.upper) + times(partner.entries[i], inverse.second);
    }
    k_ += 2;
    return Step::kTaken;
  }

  Step takeOne(const Column& column) {
    T* const l = F_.column(k_);
    const T reciprocal = T{1} / (l[k_] = column.diagonal);
    for (int i = ++k_; i < m_; ++i) l[i] = times(column.entries[i], reciprocal);
    return Step::kTaken;
  }

  // Of the rows and columns p ≤ q.
  void interchange(int p, int q) {
    if (p == q) return;
    for (int j = 0; j < p; ++j) std::swap(F_(p, j), F_(q, j));
    for (int i = p + 1; i < q; ++i) {
      const T below = F_(i, p);
      F_(i, p) = mirror(F_(q, i), symmetry_);
      F_(q, i) = mirror(below, symmetry_);
    }
    F_(q, p) = mirror(F_(q, p), symmetry_);
    std::swap(F_(p, p), F_(q, q));
    std::swap_ranges(F_.column(p) + q + 1, F_.column(p) + m_, F_.column(q) + q + 1);
    std::swap(front_.rows[p], front_.rows[q]);
  }

  Front<T>& front_;
  const Columns<T> F_;
  const int m_, candidates_;
  const Symmetry symmetry_;
  int first_ = 0, k_ = 0;  // the panel's pivots, which the candidates have yet to be updated with
};

}  // namespace

template <class T>
std::optional<int> eliminateSymmetric(Front<T>& front, Symmetry symmetry, Pivoting pivoting) {
  return Elimination<T>(front, symmetry).run(pivoting);
}

template std::optional<int> eliminateSymmetric(Front<double>&, Symmetry, Pivoting);
template std::optional<int> eliminateSymmetric(Front<Complex>&, Symmetry, Pivoting);

}  // namespace eigenpack::factor::multifrontal
